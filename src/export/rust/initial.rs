//! The effects that take blank columns to an initial state.

use rustc_hash::FxHashMap;

use crate::diagnostic::ceilings;
use crate::system::{Trace, Value};
use crate::typed::rolled::{Binder, Column, Domain, Effect, Kind, Origin, Program, Term, Values};
use crate::typed::{Interval, Sort};

/// The codes of a cell's indices, and its path.
pub type Cell = (Vec<i128>, String);

/// Those of the variables, for the first state of `start`.
pub fn variables(program: &Program, start: &Trace) -> Vec<Effect> {
    let places = FxHashMap::from_iter(start.names().zip(0..));
    let code = |path: &str| match start.cell(0, *places.get(path)?) {
        Value::Boolean(truth) => Some(i128::from(truth)),
        Value::Integer(number) => number.try_into().ok(),
        Value::Symbol(name) => {
            program.symbols.iter().position(|it| **it == *name).map(|it| it as i128)
        }
        _ => None,
    };
    let effects = |(id, column): (usize, &Column)| {
        let known = cells(program, column).into_iter();
        of_column(
            id,
            column,
            &Vec::from_iter(known.filter_map(|(at, path)| Some((at, code(&path)?)))),
        )
    };
    program
        .columns
        .iter()
        .enumerate()
        .filter(|(_, it)| it.is_variable())
        .flat_map(effects)
        .collect()
}

/// Those of the counts, which read the variables.
pub fn counts(program: &Program) -> Vec<Effect> {
    let effect = |(id, column): (usize, &Column)| match &column.origin {
        Origin::Tally(value) if value.as_literal() != Some(column.of.hull().low) => Some(Effect {
            binders: Vec::new(),
            column: id,
            indices: Vec::new(),
            value: value.clone(),
        }),
        _ => None,
    };
    program.columns.iter().enumerate().filter_map(effect).collect()
}

/// Where a dimension depends on an earlier index, some of them are no variables.
pub fn cells(program: &Program, column: &Column) -> Vec<Cell> {
    let mut cells = vec![(Vec::new(), column.path[0].clone())];
    for (dimension, piece) in column.dimensions.iter().zip(&column.path[1..]) {
        let longer = |(codes, path): &Cell, code| {
            let index = spelling(program, code, dimension.sort);
            ([codes, &[code][..]].concat(), format!("{path}[{index}]{piece}"))
        };
        let codes = codes(dimension);
        cells = cells
            .iter()
            .flat_map(|cell| codes.iter().map(move |&code| longer(cell, code)))
            .collect();
    }
    cells
}

/// All that it may have, in its order.
pub fn codes(domain: &Domain) -> Vec<i128> {
    let listed = domain.terms().iter().map(Term::only_code).collect::<Option<_>>();
    match (&domain.values, listed) {
        (Values::Listed(_), Some(codes)) => codes,
        _ => (domain.hull().low..=domain.hull().high).collect(),
    }
}

/// A value as the program writes it.
pub fn spelling(program: &Program, code: i128, sort: Sort) -> String {
    match sort {
        Sort::Boolean => if code == 0 { "FALSE" } else { "TRUE" }.into(),
        Sort::Symbolic => program.symbols.get(code as usize).cloned().unwrap_or_default(),
        _ => code.to_string(),
    }
}

/// A loop for what most cells hold, which is one value or follows their first index, and a store
/// for each other cell.
fn of_column(id: usize, column: &Column, cells: &[(Vec<i128>, i128)]) -> Vec<Effect> {
    let (sort, blank) = (column.of.sort, column.of.hull().low);
    let rule = |slope: i128| {
        let base = |(at, code): &(Vec<i128>, i128)| code - slope * at.first().unwrap_or(&0);
        let mut votes = FxHashMap::<i128, usize>::default();
        cells.iter().for_each(|cell| *votes.entry(base(cell)).or_default() += 1);
        votes.into_iter().map(|(base, votes)| (votes, -slope, base == blank, base)).max()
    };
    let is_numbered =
        sort == Sort::Integer && column.dimensions.first().is_some_and(|it| it.sort == sort);
    let Some((_, slope, _, base)) = rule(0).max(is_numbered.then(|| rule(1)).flatten()) else {
        return Vec::new();
    };
    let binders =
        Vec::from_iter(column.dimensions.iter().enumerate().map(|(at, it)| binder(id, at, it)));
    let indices = Vec::from_iter(binders.iter().map(Binder::code));
    let value = match slope {
        0 => Term::literal(base, sort),
        _ => indices[0].clone().plus(Term::integer(base)),
    };
    let usual =
        (slope != 0 || base != blank).then_some(Effect { binders, column: id, indices, value });
    let others = cells.iter().filter(|(at, code)| *code != base - slope * at.first().unwrap_or(&0));
    let others = others.map(|(at, code)| Effect {
        binders: Vec::new(),
        column: id,
        indices: at
            .iter()
            .zip(&column.dimensions)
            .map(|(&code, of)| Term::literal(code, of.sort).code())
            .collect(),
        value: Term::literal(*code, sort),
    });
    usual.into_iter().chain(others).collect()
}

/// Its id is that of no other dimension, since effects with one binder share a loop.
fn binder(column: usize, place: usize, dimension: &Domain) -> Binder {
    let is_open =
        dimension.terms().iter().any(|end| end.contains(&|it| matches!(it, Kind::Bound(_))));
    let Interval { low, high } = dimension.hull();
    let domain = if is_open {
        Domain::range(Term::integer(low), Term::integer(high))
    } else {
        dimension.clone()
    };
    Binder {
        id: column * ceilings::STRUCTURE_DEPTH.most * 2 + place,
        name: format!("i{place}"),
        domain,
    }
}
