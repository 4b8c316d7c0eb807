//! A value that a side of the box must hold.

use crate::compile::within_domain;
use crate::limits::Budget;
use crate::model::{Declaration, Graph};
use crate::{Bounds, parse};

pub(super) enum Held {
    Double(f64),
    Written(String),
}

impl Held {
    /// Fixes a variable to the exact value. Unless it was fixed already, returns what a side must enclose so as
    /// to hold the value, also once it is printed.
    pub(super) fn fix(&self, graph: &mut Graph, index: usize, budget: &Budget) -> Result<Option<Bounds>, String> {
        let Declaration { name, domain, .. } =
            graph.variables.get(index).ok_or_else(|| format!("there is no variable {index}"))?.clone();
        let (text, value) = match self {
            Self::Double(value) => (value.to_string(), Bounds::between(*value, *value).map(|side| graph.between(side))),
            Self::Written(text) => {
                (text.clone(), parse::range(graph, text).ok().filter(|range| range.domain.is_point()))
            }
        };
        let value = value.ok_or_else(|| format!("`{text}` is not a number"))?;
        let (known, enclosure) = (within_domain(graph, index, value.ends, budget), value.bounds());
        // The double next to an end that is no double stands for that end.
        let is_near = matches!(self, Self::Double(_)) && domain.outer().encloses(enclosure);
        if known.contains(&Some(false)) && !is_near {
            return Err(format!("{text} is outside the domain of `{name}`"));
        }
        if domain.is_point() {
            return Ok(None);
        }
        let around = if enclosure.is_point() {
            enclosure
        } else {
            Bounds::new(enclosure.lo.next_down(), enclosure.hi.next_up())
        };
        let side = domain
            .members_in(around)
            .or_else(|| domain.members_in(Bounds::new(around.lo.next_down(), around.hi.next_up())));
        let side = side.ok_or_else(|| format!("it is not known whether {text} is in the domain of `{name}`"))?;
        graph.variables[index] =
            if known.contains(&Some(false)) { graph.between(Bounds::point(side.lo)) } else { value };
        Ok(Some(side))
    }
}
