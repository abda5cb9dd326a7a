//! The Boolean operations and quantifiers, as recursions on edges.

use super::cache::{Key, Operation};
use super::kernel::{Kernel, Outcome, cofactors};
use super::store::Edge;

impl<'e> Kernel<'e> {
    #[inline(always)]
    pub fn and(&mut self, f: Edge<'e>, g: Edge<'e>) -> Outcome<'e> {
        if f == g || g == Edge::TRUE {
            Ok(f)
        } else if f == Edge::TRUE {
            Ok(g)
        } else if f == !g || f == Edge::FALSE || g == Edge::FALSE {
            Ok(Edge::FALSE)
        } else {
            self.and_nodes(f.min(g), f.max(g))
        }
    }

    fn and_nodes(&mut self, f: Edge<'e>, g: Edge<'e>) -> Outcome<'e> {
        let key = Key::new(Operation::And, f, g, 0);
        if let Some(known) = self.cache.get(key) {
            return Ok(known);
        }
        self.step()?;
        let (level, [f_high, f_low], [g_high, g_low]) = self.split(f, g);
        for (f, g) in [(f_high, g_high), (f_low, g_low)] {
            self.prefetch(Operation::And, f.min(g), f.max(g), 0);
        }
        let (high, low) = (self.and(f_high, g_high)?, self.and(f_low, g_low)?);
        // Often one operand comes through unchanged, and then the unique table is not needed.
        let result = match (high, low) {
            same if same == (f_high, f_low) => f,
            same if same == (g_high, g_low) => g,
            _ => self.node(level, high, low)?,
        };
        Ok(self.cache.put(key, result))
    }

    #[inline(always)]
    pub fn or(&mut self, f: Edge<'e>, g: Edge<'e>) -> Outcome<'e> {
        Ok(!self.and(!f, !g)?)
    }

    pub fn xor(&mut self, f: Edge<'e>, g: Edge<'e>) -> Outcome<'e> {
        let odd = f.is_complemented() != g.is_complemented();
        let (f, g) = (f.regular().min(g.regular()), f.regular().max(g.regular()));
        if f == g {
            return Ok(Edge::FALSE.complement_if(odd));
        } else if f == Edge::TRUE {
            return Ok(g.complement_if(!odd));
        }
        let key = Key::new(Operation::Xor, f, g, 0);
        if let Some(known) = self.cache.get(key) {
            return Ok(known.complement_if(odd));
        }
        self.step()?;
        let (level, [f_high, f_low], [g_high, g_low]) = self.split(f, g);
        let (high, low) = (self.xor(f_high, g_high)?, self.xor(f_low, g_low)?);
        let result = self.node(level, high, low)?;
        Ok(self.cache.put(key, result).complement_if(odd))
    }

    pub fn if_then_else(&mut self, test: Edge<'e>, f: Edge<'e>, g: Edge<'e>) -> Outcome<'e> {
        match () {
            () if test == Edge::TRUE || f == g => return Ok(f),
            () if test == Edge::FALSE => return Ok(g),
            () if f == Edge::TRUE || f == test => return self.or(test, g),
            () if f == Edge::FALSE || f == !test => return self.and(!test, g),
            () if g == Edge::TRUE || g == !test => return self.or(!test, f),
            () if g == Edge::FALSE || g == test => return self.and(test, f),
            () => {}
        }
        let key = Key::new(Operation::IfThenElse, test, f, g.bits());
        if let Some(known) = self.cache.get(key) {
            return Ok(known);
        }
        self.step()?;
        let operands = [test, f, g].map(|edge| (edge, self.store.branch(edge)));
        let level = operands.iter().fold(u32::MAX, |level, (_, top)| level.min(top.level));
        let [test, f, g] = operands.map(|(edge, top)| cofactors(edge, top, level));
        let high = self.if_then_else(test[0], f[0], g[0])?;
        let low = self.if_then_else(test[1], f[1], g[1])?;
        let result = self.node(level, high, low)?;
        Ok(self.cache.put(key, result))
    }

    /// `TRUE` if `f` and `g` can hold together, else `FALSE`. It makes no node.
    pub fn intersects(&mut self, f: Edge<'e>, g: Edge<'e>) -> Outcome<'e> {
        if f == Edge::FALSE || g == Edge::FALSE || f == !g {
            return Ok(Edge::FALSE);
        } else if f == Edge::TRUE || g == Edge::TRUE || f == g {
            return Ok(Edge::TRUE);
        }
        let key = Key::new(Operation::Intersects, f.min(g), f.max(g), 0);
        if let Some(known) = self.cache.get(key) {
            return Ok(known);
        }
        self.step()?;
        let (_, [f_high, f_low], [g_high, g_low]) = self.split(f, g);
        let result =
            self.either(|k| k.intersects(f_high, g_high), |k| k.intersects(f_low, g_low))?;
        Ok(self.cache.put(key, result))
    }

    /// The disjunction of two results, without the second where the first settles it.
    #[inline(always)]
    pub fn either(
        &mut self,
        first: impl FnOnce(&mut Self) -> Outcome<'e>,
        second: impl FnOnce(&mut Self) -> Outcome<'e>,
    ) -> Outcome<'e> {
        let first = first(self)?;
        if first == Edge::TRUE {
            return Ok(Edge::TRUE);
        }
        let second = second(self)?;
        self.or(first, second)
    }

    pub fn exists(&mut self, f: Edge<'e>, cube: Edge<'e>) -> Outcome<'e> {
        if f.is_constant() {
            return Ok(f);
        }
        let top = self.store.branch(f);
        let (cube, quantified) = self.cube_from(cube, top.level);
        if cube == Edge::TRUE {
            return Ok(f);
        }
        let key = Key::new(Operation::Exists, f, cube, 0);
        if let Some(known) = self.cache.get(key) {
            return Ok(known);
        }
        self.step()?;
        let result = if quantified {
            self.either(|k| k.exists(top.high, cube), |k| k.exists(top.low, cube))?
        } else {
            let (high, low) = (self.exists(top.high, cube)?, self.exists(top.low, cube)?);
            self.node(top.level, high, low)?
        };
        Ok(self.cache.put(key, result))
    }

    /// The relational product: `f & g` with the variables of `cube` quantified away.
    pub fn and_exists(&mut self, f: Edge<'e>, g: Edge<'e>, cube: Edge<'e>) -> Outcome<'e> {
        if f == Edge::FALSE || g == Edge::FALSE || f == !g {
            return Ok(Edge::FALSE);
        } else if f == Edge::TRUE || f == g {
            return self.exists(g, cube);
        } else if g == Edge::TRUE {
            return self.exists(f, cube);
        }
        let (level, [f_high, f_low], [g_high, g_low]) = self.split(f, g);
        let (cube, quantified) = self.cube_from(cube, level);
        if cube == Edge::TRUE {
            return self.and(f, g);
        }
        let key = Key::new(Operation::AndExists, f.min(g), f.max(g), cube.bits());
        if let Some(known) = self.cache.get(key) {
            return Ok(known);
        }
        self.step()?;
        let cube = if quantified { self.store.branch(cube).high } else { cube };
        for (f, g) in [(f_high, g_high), (f_low, g_low)] {
            self.prefetch(Operation::AndExists, f.min(g), f.max(g), cube.bits());
        }
        let high = |kernel: &mut Self| kernel.and_exists(f_high, g_high, cube);
        let low = |kernel: &mut Self| kernel.and_exists(f_low, g_low, cube);
        let result = if quantified {
            self.either(high, low)?
        } else {
            match (high(self)?, low(self)?) {
                same if same == (f_high, f_low) => f,
                same if same == (g_high, g_low) => g,
                (high, low) => self.node(level, high, low)?,
            }
        };
        Ok(self.cache.put(key, result))
    }

    /// Coudert and Madre's restriction: a function that equals `f` on `care`, and is often smaller.
    pub fn restrict(&mut self, f: Edge<'e>, care: Edge<'e>) -> Outcome<'e> {
        if f.is_constant() || care.is_constant() {
            return Ok(f);
        } else if f.regular() == care.regular() {
            return Ok(Edge::TRUE.complement_if(f != care));
        }
        let key = Key::new(Operation::Restrict, f, care, 0);
        if let Some(known) = self.cache.get(key) {
            return Ok(known);
        }
        self.step()?;
        let (level, [f_high, f_low], [care_high, care_low]) = self.split(f, care);
        let result = if f_high == f_low {
            let care = self.or(care_high, care_low)?;
            self.restrict(f, care)?
        } else if care_high == Edge::FALSE {
            self.restrict(f_low, care_low)?
        } else if care_low == Edge::FALSE {
            self.restrict(f_high, care_high)?
        } else {
            let (high, low) = (self.restrict(f_high, care_high)?, self.restrict(f_low, care_low)?);
            self.node(level, high, low)?
        };
        Ok(self.cache.put(key, result))
    }
}
