//! Expressions with widths. The constructors fold whatever is constant.

/// An operator with two operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Op {
    Add,
    Sub,
    And,
    Or,
    Xor,
    Shl,
    Shr,
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

/// A value of so many bits.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Expr {
    pub kind: Kind,
    pub width: u32,
}

/// How a value is made.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Kind {
    /// With its name, if it is a parameter.
    Constant(u64, Option<String>),
    Net(String),
    Not(Box<Expr>),
    Any(Box<Expr>),
    All(Box<Expr>),
    Binary(Op, Box<Expr>, Box<Expr>),
    /// The test, and the values for 1 and for 0.
    Choice(Box<Expr>, Box<Expr>, Box<Expr>),
    /// The bits of a net, from the one that the second expression names up.
    Slice(Box<Expr>, Box<Expr>),
    /// Highest part first.
    Concat(Vec<Expr>),
}

impl Expr {
    pub fn mask(&self) -> u64 {
        u64::MAX.unbounded_shr(64 - self.width)
    }

    pub fn constant(value: u64, width: u32) -> Self {
        Self { kind: Kind::Constant(value & u64::MAX.unbounded_shr(64 - width), None), width }
    }

    pub fn value(&self) -> Option<u64> {
        if let Kind::Constant(value, _) = self.kind { Some(value) } else { None }
    }

    /// Calls `visit` on this expression and on all its parts.
    pub fn visit<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        visit(self);
        match &self.kind {
            Kind::Constant(..) | Kind::Net(_) => {}
            Kind::Not(a) | Kind::Any(a) | Kind::All(a) => a.visit(visit),
            Kind::Binary(_, a, b) | Kind::Slice(a, b) => {
                [a, b].iter().for_each(|part| part.visit(visit))
            }
            Kind::Choice(a, b, c) => [a, b, c].iter().for_each(|part| part.visit(visit)),
            Kind::Concat(parts) => parts.iter().for_each(|part| part.visit(visit)),
        }
    }

    pub fn inverted(self) -> Self {
        match self.kind {
            Kind::Constant(value, _) => Self::constant(!value, self.width),
            Kind::Not(inner) => *inner,
            _ => Self { width: self.width, kind: Kind::Not(self.into()) },
        }
    }

    pub fn reduced(self, kind: fn(Box<Self>) -> Kind) -> Self {
        if self.width == 1 { self } else { Self { kind: kind(self.into()), width: 1 } }
    }

    pub fn binary(op: Op, a: Self, mut b: Self) -> Self {
        if let (Op::Shl | Op::Shr, Some(count)) = (op, b.value()) {
            b = Self::constant(count, 64);
        }
        let ones = a.mask();
        match (op, a.value(), b.value()) {
            (Op::Shl | Op::Shr | Op::Or | Op::Xor, _, Some(0)) => a,
            (Op::Or, Some(0), _) => b,
            (Op::And, Some(0), _) => a,
            (Op::And, _, Some(0)) => b,
            (Op::Or, Some(value), _) | (Op::And, _, Some(value)) if value == ones => a,
            (Op::And, Some(value), _) | (Op::Or, _, Some(value)) if value == ones => b,
            _ => {
                let compares = matches!(op, Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge);
                Self {
                    width: if compares { 1 } else { a.width },
                    kind: Kind::Binary(op, a.into(), b.into()),
                }
            }
        }
    }

    pub fn choice(test: Self, one: Self, zero: Self) -> Self {
        match test.value() {
            Some(0) => zero,
            _ if test.value().is_some() || one == zero => one,
            _ => {
                Self { width: one.width, kind: Kind::Choice(test.into(), one.into(), zero.into()) }
            }
        }
    }

    /// `width` bits from bit `low` up. Those past the end are 0.
    pub fn bits(&self, low: u32, width: u32) -> Self {
        if (low, width) == (0, self.width) {
            return self.clone();
        }
        if low + width > self.width {
            let inside = self.width.saturating_sub(low);
            return Self::concat(vec![
                Self::constant(0, width - inside),
                self.bits(low.min(self.width), inside),
            ]);
        }
        match &self.kind {
            _ if width == 0 => Self::constant(0, 0),
            Kind::Constant(value, _) => Self::constant(value >> low, width),
            Kind::Not(inner) => inner.bits(low, width).inverted(),
            Kind::Net(_) => Self {
                kind: Kind::Slice(self.clone().into(), Self::constant(low.into(), 64).into()),
                width,
            },
            Kind::Slice(net, first) if let Some(first) = first.value() => {
                net.bits(first as u32 + low, width)
            }
            Kind::Binary(Op::Shr, bus, count) => match count.value() {
                Some(count) => bus.bits(low + count as u32, width),
                None if low == 0 => Self { kind: Kind::Slice(bus.clone(), count.clone()), width },
                None => unimplemented!("a slice of {self:?}"),
            },
            Kind::Binary(Op::Shl, bus, count) if let Some(count) = count.value() => {
                let count = count as u32;
                Self::concat(vec![bus.bits(0, self.width - count), Self::constant(0, count)])
                    .bits(low, width)
            }
            Kind::Concat(parts) => {
                let mut top = self.width;
                let cut = |part: &Self| {
                    top -= part.width;
                    let from = low.max(top);
                    let to = (low + width).min(top + part.width);
                    (from < to).then(|| part.bits(from - top, to - from))
                };
                Self::concat(parts.iter().filter_map(cut).collect())
            }
            _ => unimplemented!("a slice of {self:?}"),
        }
    }

    pub fn bit(self, index: Self) -> Self {
        match index.value() {
            Some(index) => self.bits(index as u32, 1),
            None => Self { kind: Kind::Slice(self.into(), index.into()), width: 1 },
        }
    }

    pub fn concat(parts: Vec<Self>) -> Self {
        let flat = parts.into_iter().flat_map(|part| match part.kind {
            Kind::Concat(inner) => inner,
            _ => vec![part],
        });
        let mut parts: Vec<Self> = flat.filter(|part| part.width > 0).collect();
        match parts.len() {
            1 => parts.remove(0),
            _ => {
                Self { width: parts.iter().map(|part| part.width).sum(), kind: Kind::Concat(parts) }
            }
        }
    }
}
