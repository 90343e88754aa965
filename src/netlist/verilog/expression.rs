//! Prints expressions, with brackets wherever two operators meet and every literal as wide as its place.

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

/// `expr` as the right side of a statement that stands at `indent`.
pub fn wrapped(expr: &Expr, indent: &str) -> String {
    let text = print(expr, " ");
    if text.len() <= LONGEST { text } else { print(expr, &format!("\n{indent}    ")) }
}

pub fn bare(expr: &Expr) -> String {
    print(expr, " ")
}

/// `gap` stands before each of the outermost operators.
fn print(expr: &Expr, gap: &str) -> String {
    match &expr.kind {
        Kind::Constant(_, Some(name)) | Kind::Net(name) => name.clone(),
        Kind::Constant(value, None) => literal(*value, expr.width),
        Kind::Not(inner) => {
            format!("{}{}", if expr.width == 1 { '!' } else { '~' }, operand(inner))
        }
        Kind::Any(inner) => format!("|{}", operand(inner)),
        Kind::All(inner) => format!("&{}", operand(inner)),
        Kind::Binary(op, left, right) => {
            let chain = |side: &Expr| match side.kind {
                Kind::Binary(inner @ (Op::And | Op::Or), ..) if inner == *op => print(side, gap),
                _ => operand(side),
            };
            let right =
                if matches!(op, Op::Shl | Op::Shr) { position(right) } else { chain(right) };
            format!("{}{gap}{} {right}", chain(left), symbol(*op, left.width))
        }
        Kind::Choice(test, one, zero) => {
            let rest = if matches!(zero.kind, Kind::Choice(..)) {
                print(zero, gap)
            } else {
                operand(zero)
            };
            format!("{} ? {}{gap}: {rest}", operand(test), operand(one))
        }
        Kind::Slice(net, low) => match (low.value(), expr.width) {
            (_, 1) => format!("{}[{}]", bare(net), position(low)),
            (Some(low), width) => format!("{}[{}:{low}]", bare(net), low + u64::from(width) - 1),
            (None, width) => format!("{}[{} +: {width}]", bare(net), operand(low)),
        },
        Kind::Concat(parts) => format!(
            "{{{}}}",
            parts.iter().map(operand).collect::<Vec<_>>().join(&format!(",{gap}"))
        ),
    }
}

/// `expr` beside an operator.
fn operand(expr: &Expr) -> String {
    let loose =
        matches!(expr.kind, Kind::Binary(..) | Kind::Choice(..) | Kind::Any(_) | Kind::All(_));
    if loose { format!("({})", bare(expr)) } else { bare(expr) }
}

/// A bit's number or a shift's count.
fn position(expr: &Expr) -> String {
    expr.value().map_or_else(|| operand(expr), |value| value.to_string())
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
