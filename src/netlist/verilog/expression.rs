//! Prints expressions, with brackets wherever two operators meet and every literal as wide as its place.

use super::names::Names;
use crate::netlist::{Expr, Kind, Op};

/// An expression that is longer than this is broken at its outermost operator.
const LONGEST: usize = 72;

pub fn literal(value: u64, width: u32) -> String {
    match (width, value) {
        (1, _) => format!("1'b{value}"),
        (_, ..0x1_0000) => format!("{width}'d{value}"),
        _ => format!("{width}'h{value:x}"),
    }
}

impl Names {
    /// `expr` as the right side of a statement that stands at `indent`.
    pub fn wrapped(&self, expr: &Expr, indent: &str) -> String {
        let text = self.print(expr, " ");
        if text.len() <= LONGEST { text } else { self.print(expr, &format!("\n{indent}    ")) }
    }

    pub fn bare(&self, expr: &Expr) -> String {
        self.print(expr, " ")
    }

    /// `gap` stands before each of the outermost operators.
    fn print(&self, expr: &Expr, gap: &str) -> String {
        match &expr.kind {
            Kind::Constant(_, Some(name)) | Kind::Net(name) => self.get(name).into(),
            Kind::Constant(value, None) => literal(*value, expr.width),
            Kind::Not(inner) => self.unary(if expr.width == 1 { '!' } else { '~' }, inner),
            Kind::Any(inner) => self.unary('|', inner),
            Kind::All(inner) => self.unary('&', inner),
            Kind::Binary(op, left, right) => {
                let chain = |side: &Expr| match side.kind {
                    Kind::Binary(inner @ (Op::And | Op::Or), ..) if inner == *op => {
                        self.print(side, gap)
                    }
                    _ => self.operand(side),
                };
                let right = if matches!(op, Op::Shl | Op::Shr) {
                    self.position(right)
                } else {
                    chain(right)
                };
                format!("{}{gap}{} {right}", chain(left), symbol(*op, left.width))
            }
            Kind::Choice(test, one, zero) => {
                let rest = if matches!(zero.kind, Kind::Choice(..)) {
                    self.print(zero, gap)
                } else {
                    self.operand(zero)
                };
                format!("{} ? {}{gap}: {rest}", self.operand(test), self.operand(one))
            }
            Kind::Slice(net, low) => match (low.value(), expr.width) {
                (_, 1) => format!("{}[{}]", self.bare(net), self.position(low)),
                (Some(low), width) => {
                    format!("{}[{}:{low}]", self.bare(net), low + u64::from(width) - 1)
                }
                (None, width) => format!("{}[{} +: {width}]", self.bare(net), self.operand(low)),
            },
            Kind::Concat(parts) => format!(
                "{{{}}}",
                parts
                    .iter()
                    .map(|part| self.operand(part))
                    .collect::<Vec<_>>()
                    .join(&format!(",{gap}"))
            ),
        }
    }

    /// Verilog-2005 allows no unary operator straight after another.
    fn unary(&self, symbol: char, inner: &Expr) -> String {
        match inner.kind {
            Kind::Not(_) => format!("{symbol}({})", self.bare(inner)),
            _ => format!("{symbol}{}", self.operand(inner)),
        }
    }

    /// `expr` beside an operator.
    fn operand(&self, expr: &Expr) -> String {
        let loose =
            matches!(expr.kind, Kind::Binary(..) | Kind::Choice(..) | Kind::Any(_) | Kind::All(_));
        if loose { format!("({})", self.bare(expr)) } else { self.bare(expr) }
    }

    /// A bit's number or a shift's count.
    fn position(&self, expr: &Expr) -> String {
        expr.value().map_or_else(|| self.operand(expr), |value| value.to_string())
    }
}

fn symbol(op: Op, width: u32) -> &'static str {
    match op {
        Op::And if width == 1 => "&&",
        Op::Or if width == 1 => "||",
        Op::And => "&",
        Op::Or => "|",
        Op::Xor => "^",
        Op::Add => "+",
        Op::Sub => "-",
        Op::Shl => "<<",
        Op::Shr => ">>",
        Op::Eq => "==",
        Op::Ne => "!=",
        Op::Lt => "<",
        Op::Le => "<=",
        Op::Gt => ">",
        Op::Ge => ">=",
    }
}
