//! What the operators compute. The interpreter and every constant folder share this.

use super::model::{BinaryOp, Type, UnaryOp};

impl UnaryOp {
    pub fn apply(self, operand: i32) -> i32 {
        match self {
            Self::Negate => operand.wrapping_neg(),
            Self::Complement => !operand,
            Self::Not => i32::from(operand == 0),
        }
    }
}

impl BinaryOp {
    /// Whether this is `and`, `or` or `imply`.
    pub fn is_logical(self) -> bool {
        matches!(self, Self::And | Self::Or | Self::Imply)
    }

    /// The result, if `left` alone decides it. The right side is then skipped, and cannot fault.
    pub fn short_circuit(self, left: i32) -> Option<i32> {
        match self {
            Self::And if left == 0 => Some(0),
            Self::Or if left != 0 => Some(1),
            Self::Imply if left == 0 => Some(1),
            _ => None,
        }
    }

    /// The result, or `None` for a division by zero.
    pub fn apply(self, left: i32, right: i32) -> Option<i32> {
        Some(match self {
            // DiVinE takes a negative left side as true, but a negative right side as false.
            Self::Imply | Self::Or | Self::And => {
                self.short_circuit(left).unwrap_or(i32::from(right > 0))
            }
            Self::BitOr => left | right,
            Self::BitAnd => left & right,
            Self::BitXor => left ^ right,
            Self::Equal => i32::from(left == right),
            Self::NotEqual => i32::from(left != right),
            Self::Less => i32::from(left < right),
            Self::LessEqual => i32::from(left <= right),
            Self::Greater => i32::from(left > right),
            Self::GreaterEqual => i32::from(left >= right),
            Self::ShiftLeft => left.wrapping_shl(right.cast_unsigned()),
            Self::ShiftRight => left.wrapping_shr(right.cast_unsigned()),
            Self::Add => left.wrapping_add(right),
            Self::Subtract => left.wrapping_sub(right),
            Self::Multiply => left.wrapping_mul(right),
            Self::Divide | Self::Remainder if right == 0 => return None,
            Self::Divide => left.wrapping_div(right),
            Self::Remainder => left.wrapping_rem(right),
        })
    }
}

impl Type {
    /// What a channel of this type makes of `value`. A number outside an enumeration stays as it is.
    pub fn wrap(self, value: i32) -> i32 {
        match self {
            Self::Byte => i32::from(value as u8),
            Self::Int => i32::from(value as i16),
            Self::Enum { .. } => value,
        }
    }
}
