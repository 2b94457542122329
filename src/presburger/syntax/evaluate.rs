//! Evaluation by plain arithmetic. It shares no code with the solver, whose models it checks.

use num_bigint::BigInt;
use num_traits::{Euclid, Zero};

use super::{Comparison, Expr, Op, Symbol};
use crate::base::HashMap;
use crate::{Error, Result};

impl Expr {
    pub(super) fn evaluate_quantifier_free(&self, value_of: impl FnMut(&Symbol) -> Option<BigInt>) -> Result<BigInt> {
        let refusal = || Error::unsupported("a quantifier cannot be evaluated by plain arithmetic");
        self.evaluate(value_of, |_| Err(refusal()))?.ok_or_else(refusal)
    }

    /// The value, with 0 and 1 for false and true. `decide` gives the truth of each outermost quantifier;
    /// where it gives `None` and that matters, so does this.
    pub(crate) fn evaluate(
        &self,
        mut value_of: impl FnMut(&Symbol) -> Option<BigInt>,
        mut decide: impl FnMut(&Expr) -> Result<Option<bool>>,
    ) -> Result<Option<BigInt>> {
        let mut values: HashMap<usize, Option<BigInt>> = HashMap::default();
        for expr in self.bottom_up(|expr| expr.binders().is_none()) {
            let value = match expr.op() {
                Op::Variable(symbol) => {
                    Some(value_of(symbol).ok_or_else(|| Error::invalid(format!("no value for variable `{symbol}`")))?)
                }
                Op::Exists(_) | Op::Forall(_) => decide(expr)?.map(BigInt::from),
                Op::Div(divisor) | Op::Mod(divisor) if divisor.is_zero() => {
                    return Err(Error::unsupported("division by zero"));
                }
                op => apply(op, &expr.args().iter().map(|arg| values[&arg.address()].as_ref()).collect::<Vec<_>>()),
            };
            values.insert(expr.address(), value);
        }
        Ok(values.remove(&self.address()).flatten())
    }
}

fn apply(op: &Op, args: &[Option<&BigInt>]) -> Option<BigInt> {
    Some(match op {
        Op::Constant(value) => value.clone(),
        Op::Sum => args.iter().copied().sum::<Option<BigInt>>()?,
        Op::Scale(factor) => args[0]? * factor,
        Op::Div(divisor) => args[0]?.div_euclid(divisor),
        Op::Mod(divisor) => args[0]?.rem_euclid(divisor),
        Op::Ite => args[if args[0]?.is_zero() { 2 } else { 1 }]?.clone(),
        Op::Truth(truth) => (*truth).into(),
        Op::Compare(Comparison::Less) => (args[0]? < args[1]?).into(),
        Op::Compare(Comparison::AtMost) => (args[0]? <= args[1]?).into(),
        Op::Compare(Comparison::Equal) | Op::Iff => (args[0]? == args[1]?).into(),
        Op::Not => args[0]?.is_zero().into(),
        Op::And | Op::Or => {
            let neutral = matches!(op, Op::And);
            if args.iter().flatten().any(|arg| arg.is_zero() == neutral) {
                (!neutral).into()
            } else {
                args.iter().all(Option::is_some).then_some(neutral)?.into()
            }
        }
        Op::Variable(_) | Op::Exists(_) | Op::Forall(_) => return None,
    })
}
