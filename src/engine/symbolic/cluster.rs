//! A conjunction kept in clusters, and the order in which an image takes them and quantifies.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::engine::bdd::{Bdd, Manager, Result, Variable};

#[derive(Clone)]
pub struct Cluster {
    pub function: Bdd,
    pub support: Vec<Variable>,
    pub size: usize,
}

impl Cluster {
    pub fn new(function: Bdd) -> Cluster {
        let (support, size) = function.support_and_size();
        Cluster { support, size, function }
    }
}

/// Merges conjuncts that are near in the order, up to `most_nodes`. An input that is `hidden` is
/// quantified as soon as only one cluster mentions it.
pub fn clustered(
    manager: &Manager,
    mut clusters: Vec<Cluster>,
    most_nodes: usize,
    hidden: impl Fn(Variable) -> bool,
) -> Result<Vec<Cluster>> {
    clusters.retain(|cluster| !cluster.function.is_true());
    clusters.sort_by_cached_key(|cluster| {
        let levels = |next| {
            cluster.support.iter().filter(move |v| v.is_next() == next).map(|&v| manager.level(v))
        };
        levels(true).min().or(levels(false).max())
    });
    let mut merger = Merger { manager, most_nodes, mentions: FxHashMap::default() };
    let mentioned = clusters.iter().flat_map(|cluster| &cluster.support).copied();
    for variable in mentioned.filter(|&variable| hidden(variable)) {
        *merger.mentions.entry(variable).or_default() += 1;
    }
    merger.merge_all(&clusters)
}

struct Merger<'a> {
    manager: &'a Manager,
    most_nodes: usize,
    /// In how many clusters each hidden input occurs.
    mentions: FxHashMap<Variable, usize>,
}

impl Merger<'_> {
    /// Merges each half, and then the two clusters that meet in the middle.
    fn merge_all(&mut self, clusters: &[Cluster]) -> Result<Vec<Cluster>> {
        if clusters.len() < 2 {
            return clusters.iter().map(|only| self.hide(only)).collect();
        }
        let (upper, lower) = clusters.split_at(clusters.len() / 2);
        let mut merged = self.merge_all(upper)?;
        let mut lower = self.merge_all(lower)?;
        let last = merged.len() - 1;
        if let Some(joined) = self.merge(&merged[last], &lower[0])? {
            merged[last] = joined;
            lower.remove(0);
        }
        merged.extend(lower);
        Ok(merged)
    }

    /// Quantifies the hidden inputs that no other cluster mentions.
    fn hide(&self, cluster: &Cluster) -> Result<Cluster> {
        let is_own = |input: &Variable| self.mentions.get(input) == Some(&1);
        let own: Vec<_> = cluster.support.iter().copied().filter(is_own).collect();
        if own.is_empty() {
            return Ok(cluster.clone());
        }
        Ok(Cluster::new(cluster.function.exists(&self.manager.variables(own)?)?))
    }

    fn merge(&mut self, one: &Cluster, other: &Cluster) -> Result<Option<Cluster>> {
        let is_shared = |input: &Variable| {
            self.mentions.contains_key(input) && other.support.binary_search(input).is_ok()
        };
        let in_both: Vec<_> = one.support.iter().copied().filter(is_shared).collect();
        let nowhere_else = in_both.iter().copied().filter(|input| self.mentions[input] == 2);
        let own = self.manager.variables(nowhere_else)?;
        // A merge that does not grow is welcome at any size.
        let most = self.most_nodes.max(one.size.max(other.size));
        let conjoin = || one.function.and_exists(&other.function, &own);
        let both = self.manager.within(8 * most as u64, conjoin)?;
        let Some(merged) = both.map(Cluster::new).filter(|merged| merged.size <= most) else {
            return Ok(None);
        };
        for input in in_both {
            *self.mentions.entry(input).or_default() -= 1;
        }
        Ok(Some(merged))
    }
}

/// Clusters in the order of their use, each with the variables that no later one mentions.
pub struct Schedule {
    unmentioned: Bdd,
    stages: Vec<(Bdd, Bdd)>,
}

impl Schedule {
    /// Greedy: next comes the cluster that frees the most of `quantified` and brings in the least.
    /// The operand starts out with the variables that `in_operand` accepts.
    pub fn new(
        manager: &Manager,
        clusters: &[Cluster],
        quantified: &[Variable],
        in_operand: impl Fn(Variable) -> bool,
    ) -> Result<Schedule> {
        let mut mentions: FxHashMap<Variable, usize> =
            quantified.iter().map(|&variable| (variable, 0)).collect();
        for variable in clusters.iter().flat_map(|cluster| &cluster.support) {
            mentions.entry(*variable).and_modify(|count| *count += 1);
        }
        let unmentioned = quantified.iter().copied().filter(|variable| mentions[variable] == 0);
        let unmentioned = manager.variables(unmentioned)?;
        let mut waiting = Vec::from_iter(clusters);
        let mut stages = Vec::new();
        let mut present = FxHashSet::default();
        while !waiting.is_empty() {
            let gain = |cluster: &Cluster| -> i64 {
                let gain = |variable: &Variable| {
                    let freed =
                        mentions.get(variable).map_or(0, |&count| 1024 / (count * count) as i64);
                    let is_new = !in_operand(*variable) && !present.contains(variable);
                    if is_new { freed - 512 } else { freed }
                };
                cluster.support.iter().map(gain).sum()
            };
            let best =
                (0..waiting.len()).rev().max_by_key(|&place| gain(waiting[place])).unwrap_or(0);
            let cluster = waiting.remove(best);
            present.extend(cluster.support.iter().copied());
            let is_last = |variable: &Variable| {
                mentions.get_mut(variable).is_some_and(|count| {
                    *count -= 1;
                    *count == 0
                })
            };
            let freed = manager.variables(cluster.support.iter().copied().filter(is_last))?;
            stages.push((cluster.function.clone(), freed));
        }
        Ok(Schedule { unmentioned, stages })
    }

    /// The conjunction of `operand` and all clusters, quantified.
    pub fn product(&self, operand: &Bdd) -> Result<Bdd> {
        let start = operand.exists(&self.unmentioned)?;
        self.stages
            .iter()
            .try_fold(start, |product, (cluster, freed)| product.and_exists(cluster, freed))
    }
}
