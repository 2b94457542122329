//! The image of a set of naturals under a relation, in one pass and without a projection.
//!
//! That works as long as each digit of the result forces the digit that the set is read at, as it does
//! when constants are added. Once the relation has become the identity, the set's own node is the result.

use super::encoding::track;
use crate::base::HashMap;
use crate::{Adaptor, Automaton, Error, Kernel, Node, Result, Step, Track};

/// A relation has this many tracks for a variable, of which the first is its old value.
const STRIDE: usize = 3;

/// Which variables change, and which of a changed variable's tracks the set gives and the result gets.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Roles {
    /// In increasing order.
    pub changed: Vec<usize>,
    pub given: usize,
    pub wanted: usize,
}

struct Image<'a> {
    roles: &'a Roles,
    identity: Node,
    /// For pairs of states, whether the result accepts.
    accepting: HashMap<[Node; 2], bool>,
    is_ambiguous: bool,
}

impl Image<'_> {
    /// The test of the pair's first variable, or `None` if both are states.
    #[inline]
    fn test(&mut self, kernel: &Kernel, [set, relation]: [Node; 2]) -> Result<Option<(Track, [[Node; 2]; 2])>> {
        let first =
            |node: Node, stride: usize| kernel.track(node).map_or(usize::MAX, |it| it.index() as usize / stride);
        let variable = first(set, 1).min(first(relation, STRIDE));
        if variable == usize::MAX {
            return Ok(None);
        }
        let split =
            |node: Node, offset: usize| <[Node; 2]>::from(kernel.branches(node, track(STRIDE * variable + offset)));
        let sets = <[Node; 2]>::from(kernel.branches(set, track(variable)));
        if self.roles.changed.binary_search(&variable).is_err() {
            let relations = split(relation, 0);
            return Ok(Some((track(variable), [0, 1].map(|digit| [sets[digit], relations[digit]]))));
        }
        let Roles { given, wanted, .. } = *self.roles;
        let relations = split(relation, given.min(wanted)).map(|half| split(half, given.max(wanted)));
        let mut branches = [[Node::ZERO; 2]; 2];
        for (digit, read) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            let pair = [sets[read], if given < wanted { relations[read][digit] } else { relations[digit][read] }];
            if !pair.contains(&Node::ZERO) {
                self.is_ambiguous |= branches[digit][0] != Node::ZERO && branches[digit] != pair;
                branches[digit] = pair;
            }
        }
        if self.is_ambiguous {
            Err(Error::invalid("a digit is not forced"))
        } else {
            Ok(Some((track(variable), branches)))
        }
    }

    /// Whether both states accept after some zeros, since the given values may have more digits.
    fn accepts(&mut self, kernel: &mut Kernel, mut pair: [Node; 2]) -> Result<bool> {
        let mut passed = Vec::new();
        let accepts = loop {
            if pair.contains(&Node::ZERO) || pair[1] == self.identity || pair.iter().all(|state| state.is_accepting()) {
                break pair.iter().all(|state| state.is_accepting());
            } else if let Some(&known) = self.accepting.get(&pair) {
                break known;
            }
            self.accepting.insert(pair, false);
            passed.push(pair);
            kernel.spend(1, self.bytes())?;
            pair = pair.map(|state| kernel.diagram(state));
            while let Some((_, [low, _])) = self.test(kernel, pair)? {
                pair = low;
            }
        };
        self.accepting.extend(passed.into_iter().filter(|_| accepts).map(|pair| (pair, true)));
        Ok(accepts)
    }
}

impl Adaptor for Image<'_> {
    type Key = [Node; 2];

    #[inline]
    fn step(&mut self, kernel: &mut Kernel, pair: [Node; 2]) -> Result<Step<[Node; 2]>> {
        Ok(match self.test(kernel, pair)? {
            Some((track, [low, high])) => Step::Test { track, low, high },
            None => {
                Step::State { accepting: self.accepts(kernel, pair)?, next: pair.map(|state| kernel.diagram(state)) }
            }
        })
    }

    #[inline]
    fn known(&mut self, kernel: &mut Kernel, [set, relation]: [Node; 2]) -> Result<Option<Node>> {
        let is_past_changes = |first: Track| Some(&(first.index() as usize)) > self.roles.changed.last();
        let is_kept = relation == self.identity && kernel.track(set).is_none_or(is_past_changes);
        Ok(if relation == Node::ZERO { Some(relation) } else { (is_kept || set == Node::ZERO).then_some(set) })
    }

    fn bytes(&self) -> usize {
        self.accepting.allocation_size()
    }
}

/// `None` if some digit is not forced. `identity` is the relation in which the changed variables keep their values.
pub(crate) fn forced_image(
    set: &Automaton,
    relation: &Automaton,
    identity: &Automaton,
    roles: &Roles,
) -> Result<Option<Automaton>> {
    let mut image = Image { roles, identity: Node::ZERO, accepting: HashMap::default(), is_ambiguous: false };
    let result = set.manager().build(|kernel| {
        image.identity = kernel.node(identity)?;
        let operation = kernel.named_operation(roles);
        kernel.run(operation, &mut image, [kernel.node(set)?, kernel.node(relation)?])
    });
    if image.is_ambiguous { Ok(None) } else { result.map(Some) }
}
