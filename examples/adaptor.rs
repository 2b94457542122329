//! A new operation in twenty lines: the words that at least two of three automata accept.

use shared_automata::{Adaptor, Alphabet, Automaton, Kernel, Manager, Node, Result, Step};

#[derive(Clone, PartialEq, Eq, Hash)]
struct Majority;

impl Adaptor for Majority {
    /// A node of the result is named by a node of each operand.
    type Key = [Node; 3];

    /// Describes one node. The kernel explores the rest, minimises it and caches every result.
    fn step(&mut self, kernel: &mut Kernel, nodes: [Node; 3]) -> Result<Step<[Node; 3]>> {
        Ok(kernel.product(nodes, |[a, b, c]| a && (b || c) || b && c))
    }

    /// Optional short cuts. Equal nodes have equal languages, so two of them settle the vote.
    fn known(&mut self, _: &mut Kernel, [a, b, c]: [Node; 3]) -> Result<Option<Node>> {
        Ok(if a == b || a == c { Some(a) } else { (b == c).then_some(b) })
    }
}

fn majority(a: &Automaton, b: &Automaton, c: &Automaton) -> Result<Automaton> {
    a.manager().build(|kernel| kernel.apply(Majority, [kernel.node(a)?, kernel.node(b)?, kernel.node(c)?]))
}

fn main() -> Result<()> {
    let manager = Manager::new();
    let alphabet = Alphabet::new(&manager, 1)?;
    let lengths_divisible_by = |n: usize| alphabet.word(&vec![0; n])?.star();
    let (a, b, c) = (lengths_divisible_by(2)?, lengths_divisible_by(3)?, lengths_divisible_by(5)?);

    let most = majority(&a, &b, &c)?;
    assert_eq!(most, a.and(&b)?.or(&a.and(&c)?)?.or(&b.and(&c)?)?);
    println!("{} states", most.size()?.live_states);

    let misses = manager.stats().cache_misses;
    assert_eq!(majority(&a, &b, &c)?, most);
    println!("asked again: {} cache misses", manager.stats().cache_misses - misses);
    Ok(())
}
