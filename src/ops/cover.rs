//! Guards as formulas, by Minato and Morreale's irredundant sum of products.

use crate::{Guard, Kernel, Node, Result, Track};

/// A conjunction of literals, each a track and the bit on it, in the order of the tracks.
type Cube = Vec<(Track, bool)>;

/// A call that covers `lower` within `upper`, split on the first track of the two.
struct Frame {
    track: Track,
    lower: (Node, Node),
    upper: (Node, Node),
    /// The functions covered so far: by the cubes with the track, and then by those with its negation.
    covered: Vec<Node>,
}

/// The first `most` cubes of a cover of `guard` from which no cube and no literal can be dropped.
///
/// Each call with something to cover yields a cube, so the time is polynomial in the output.
fn cover(kernel: &mut Kernel, guard: Node, most: usize) -> Result<Vec<Cube>> {
    let (mut cubes, mut frames, mut bytes) = (Vec::new(), Vec::<Frame>::new(), 0);
    let (mut lower, mut upper) = (guard, guard);
    while cubes.len() < most {
        kernel.spend(1, bytes)?;
        let first = kernel.track(lower).into_iter().chain(kernel.track(upper)).min();
        if let Some(track) = first.filter(|_| lower != Node::ZERO && upper != Node::ONE) {
            let (below, above) = (kernel.branches(lower, track), kernel.branches(upper, track));
            (lower, upper) = (kernel.and(below.1, !above.0)?, above.1);
            frames.push(Frame { track, lower: below, upper: above, covered: Vec::new() });
            continue;
        }
        let mut covered = Node::from(lower != Node::ZERO);
        if covered == Node::ONE {
            let deciding = frames.iter().filter(|frame| frame.covered.len() < 2);
            let cube: Cube = deciding.map(|frame| (frame.track, frame.covered.is_empty())).collect();
            bytes += size_of::<Cube>() + size_of_val(&cube[..]);
            kernel.spend(frames.len(), bytes)?;
            cubes.push(cube);
        }
        while let Some(frame) = frames.pop_if(|frame| frame.covered.len() == 2) {
            let deciding = kernel.test(frame.track, frame.covered[1], frame.covered[0])?;
            covered = kernel.or(deciding, covered)?;
        }
        let Some(frame) = frames.last_mut() else { break };
        frame.covered.push(covered);
        (lower, upper) = match frame.covered[..] {
            [high, low] => {
                let left = (kernel.and(frame.lower.0, !low)?, kernel.and(frame.lower.1, !high)?);
                (kernel.or(left.0, left.1)?, kernel.and(frame.upper.0, frame.upper.1)?)
            }
            _ => (kernel.and(frame.lower.0, !frame.upper.1)?, frame.upper.0),
        };
    }
    Ok(cubes)
}

impl Guard {
    /// The set as a disjunction of conjunctions, such as `x & !y | z`, with `name` for each track.
    ///
    /// No conjunction and no literal of it is redundant. The two constant sets are `true` and `false`.
    /// The text can be exponential in the guard, as it is for parity; [`describe`](Self::describe) is bounded.
    ///
    /// ```
    /// # use shared_automata::{Manager, Track};
    /// let manager = Manager::new();
    /// let (x, y) = (manager.bit(Track::new(0))?, manager.bit(Track::new(1))?);
    /// let name = |track: Track| ["x", "y"][track.index() as usize].to_owned();
    /// assert_eq!(x.or(&y.minus(&x)?)?.to_formula(name)?, "x | y");
    /// # Ok::<(), shared_automata::Error>(())
    /// ```
    pub fn to_formula(&self, name: impl Fn(Track) -> String) -> Result<String> {
        self.formula_of_at_most(usize::MAX, name)
    }

    /// As [`to_formula`](Self::to_formula), but after eight conjunctions the text ends in `| ...`.
    pub fn describe(&self, name: impl Fn(Track) -> String) -> Result<String> {
        self.formula_of_at_most(8, name)
    }

    fn formula_of_at_most(&self, shown: usize, name: impl Fn(Track) -> String) -> Result<String> {
        if self.is_empty() || self.is_universal() {
            return Ok(self.is_universal().to_string());
        }
        let cubes = self.query(|kernel, node| cover(kernel, node, shown.saturating_add(1)))?;
        let literal = |&(track, bit): &(Track, bool)| if bit { name(track) } else { format!("!{}", name(track)) };
        let conjunctions = cubes.iter().take(shown).map(|cube| Vec::from_iter(cube.iter().map(literal)).join(" & "));
        Ok(Vec::from_iter(conjunctions.chain((cubes.len() > shown).then(|| "...".to_owned()))).join(" | "))
    }
}
