//! What the user writes to name an object: a variable, with any `[N]`, `.member`, `->member` and `*`.

use super::{Moment, Object};
use crate::inspect::Error;
use crate::inspect::scope::number;
use crate::riscv::dwarf::{VariableId, Variables, Viewpoint};

/// Indexes nest no deeper than this.
const DEEPEST: usize = 16;

/// A name for an object. It is looked up each time that it is used, unless it has been bound.
#[derive(Clone)]
pub struct Expression {
    stars: usize,
    /// The file or the function before a `::`.
    owner: Option<String>,
    name: String,
    selectors: String,
    bound: Option<VariableId>,
}

fn split_name(text: &str) -> (&str, &str) {
    text.split_at(text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len()))
}

/// Cuts `text`, which follows a `[`, at the `]` that closes that.
fn split_index(text: &str) -> Option<(&str, &str)> {
    let mut depth = 1;
    let end = text.find(|c| {
        depth += i32::from(c == '[') - i32::from(c == ']');
        depth == 0
    })?;
    Some((&text[..end], &text[end + 1..]))
}

impl Expression {
    /// `None` for `name'8`, which is a bit address and has no type.
    pub fn new(text: &str) -> Option<Self> {
        let path = text.trim_start_matches('*');
        let qualified = path.split_once("::").filter(|(owner, _)| !owner.contains('['));
        let (name, selectors) = split_name(qualified.map_or(path, |(_, rest)| rest));
        (!selectors.starts_with('\'')).then(|| Self {
            stars: text.len() - path.len(),
            owner: qualified.map(|(owner, _)| owner.trim_matches('\'').into()),
            name: name.into(),
            selectors: selectors.into(),
            bound: None,
        })
    }

    /// `None` unless `text` starts with a variable that can be seen from `viewpoint`.
    pub fn parse(text: &str, variables: &Variables, viewpoint: Viewpoint) -> Option<Self> {
        Self::new(text).filter(|expression| !expression.candidates(variables, viewpoint).is_empty())
    }

    /// The variable `id`, with `selectors` after it.
    pub fn of(id: VariableId, selectors: &str, variables: &Variables) -> Self {
        let name = variables.get(id).name.clone();
        Self { stars: 0, owner: None, name, selectors: selectors.into(), bound: Some(id) }
    }

    /// The name of the variable with which it starts.
    pub fn name(&self) -> &str {
        &self.name
    }

    fn candidates(&self, variables: &Variables, viewpoint: Viewpoint) -> Vec<VariableId> {
        match (self.bound, &self.owner) {
            (Some(id), _) => Vec::from_iter(variables.is_alive(id, viewpoint.pc).then_some(id)),
            (_, Some(owner)) => variables.find_in(owner, &self.name, viewpoint.pc),
            _ => variables.find(&self.name, viewpoint),
        }
    }

    /// The variable with which it starts.
    pub fn variable(
        &self,
        variables: &Variables,
        viewpoint: Viewpoint,
    ) -> Result<VariableId, Error> {
        match &self.candidates(variables, viewpoint)[..] {
            [] => Err(Error::OutOfScope(self.name.clone())),
            &[only] => Ok(only),
            several => {
                let mut names: Vec<_> =
                    several.iter().map(|&id| variables.qualified_name(id)).collect();
                names.sort();
                Err(Error::Ambiguous(names))
            }
        }
    }

    /// From now on it means the variable that it means at `viewpoint`, and no other of that name.
    pub fn bind(self, variables: &Variables, viewpoint: Viewpoint) -> Result<Self, Error> {
        Ok(Self { bound: Some(self.variable(variables, viewpoint)?), ..self })
    }

    pub fn object<'a>(&self, moment: Moment<'a>) -> Result<Object<'a>, Error> {
        self.nested_object(moment, 0)
    }

    fn nested_object<'a>(&self, moment: Moment<'a>, depth: usize) -> Result<Object<'a>, Error> {
        let variable = self.variable(moment.variables(), moment.viewpoint())?;
        let mut object = Object::of(variable, moment)?;
        let mut rest = self.selectors.as_str();
        while !rest.is_empty() {
            if let Some((index, after)) = rest.strip_prefix('[').and_then(split_index)
                && depth < DEEPEST
            {
                object = object.element(index_value(index, moment, depth + 1)?)?;
                rest = after;
            } else if let Some(after) = rest.strip_prefix('.').or(rest.strip_prefix("->")) {
                let (name, after) = split_name(after);
                object = object.member(name)?;
                rest = after;
            } else {
                return Err(Error::BadSelector(rest.into()));
            }
        }
        (0..self.stars).try_fold(object, |object, _| object.element(0))
    }
}

fn index_value(text: &str, moment: Moment, depth: usize) -> Result<i64, Error> {
    if let Some(index) = Expression::parse(text, moment.variables(), moment.viewpoint()) {
        return Ok(index.nested_object(moment, depth)?.number()?.float() as i64);
    }
    match (moment.variables().enumerator(text), text.strip_prefix('-')) {
        (Some(value), _) => Ok(value as i64),
        (_, Some(digits)) => Ok((number(digits)? as i64).wrapping_neg()),
        _ => Ok(number(text)? as i64),
    }
}
