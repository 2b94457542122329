//! Explicit alphabets on top of tracks.

use std::ops::RangeInclusive;
use std::sync::Arc;

use crate::base::names::Names;
use crate::{Automaton, BigUint, Dfa, Error, Guard, Kernel, Letter, Manager, Node, Result, Step, Track};

/// The symbols `0..size`, written in binary on the first tracks, highest bit first.
///
/// The size need not be a power of two. Automata made here accept only words of symbols, and all
/// operations keep that, except [`Automaton::complement`] and projection. Use
/// [`complement`](Self::complement) in place of the first.
///
/// ```
/// # use shared_automata::{Alphabet, Manager};
/// let abc = Alphabet::new(&Manager::new(), 3)?;
/// let only_a = abc.word(&[0])?.star()?;
/// assert_eq!(abc.count_of_length(&abc.complement(&only_a)?, 2)?, 8u32.into());
/// # Ok::<(), shared_automata::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Alphabet {
    size: u32,
    tracks: Vec<Track>,
    universe: Automaton,
    names: Option<Arc<Names>>,
}

impl Alphabet {
    /// An alphabet of `size` symbols. Fails if `size` is 0.
    pub fn new(manager: &Manager, size: u32) -> Result<Self> {
        let last = size.checked_sub(1).ok_or_else(|| Error::invalid("an alphabet needs at least one symbol"))?;
        let tracks = (0..u32::BITS - last.leading_zeros()).map(Track::new).collect();
        let mut alphabet = Self { size, tracks, universe: manager.universal(), names: None };
        alphabet.universe = alphabet.range(0..=last)?.letters()?.star()?;
        Ok(alphabet)
    }

    /// An alphabet with one symbol for each name, numbered in their order. Fails if there is none, or one occurs twice.
    ///
    /// ```
    /// # use shared_automata::{Alphabet, Manager};
    /// let events = Alphabet::named(&Manager::new(), ["open", "read", "close"])?;
    /// assert_eq!(events.parse("open read close")?, [0, 1, 2]);
    /// assert_eq!(events.spell(&[2, 0]), "close open");
    /// # Ok::<(), shared_automata::Error>(())
    /// ```
    pub fn named<S: AsRef<str>>(manager: &Manager, names: impl IntoIterator<Item = S>) -> Result<Self> {
        let names = Names::distinct("symbol", names)?;
        let size = names.len().try_into().map_err(|_| Error::invalid("an alphabet has fewer than 2^32 symbols"))?;
        Ok(Self { names: Some(Arc::new(names)), ..Self::new(manager, size)? })
    }

    /// The symbol with this name, or with this number in an alphabet without names. Fails if there is none.
    pub fn symbol(&self, name: &str) -> Result<u32> {
        let Some(names) = &self.names else {
            let number = name.parse().map_err(|_| Error::invalid(format!("`{name}` is not the number of a symbol")))?;
            return self.check(number).map(|()| number);
        };
        names.get(name).map(|symbol| symbol as u32).ok_or_else(|| Error::invalid(names.unknown("symbol", name)))
    }

    /// The name of a symbol, or its number if it has none.
    pub fn name(&self, symbol: u32) -> String {
        let name = self.names.as_ref().and_then(|names| names.as_slice().get(symbol as usize));
        name.cloned().unwrap_or_else(|| symbol.to_string())
    }

    /// The [`symbol`](Self::symbol)s of names that white space separates.
    pub fn parse(&self, text: &str) -> Result<Vec<u32>> {
        text.split_whitespace().map(|name| self.symbol(name)).collect()
    }

    /// The [`name`](Self::name)s of `symbols`, with spaces between them.
    pub fn spell(&self, symbols: &[u32]) -> String {
        Vec::from_iter(symbols.iter().map(|&symbol| self.name(symbol))).join(" ")
    }

    /// [`to_dot`](crate::to_dot) for one language under a `title`, with the names of symbols on its edges.
    pub fn to_dot(&self, title: &str, language: &Automaton) -> Result<String> {
        crate::to_dot(&[(title, language)], |guard| {
            let listed = self.names.as_ref().map_or(&[][..], |names| names.as_slice());
            let mut names: Vec<&str> = Vec::new();
            for (symbol, name) in (0..).zip(listed) {
                names.extend(guard.contains(&self.encode(&[symbol])?[0])?.then_some(name.as_str()));
            }
            if listed.is_empty() { self.describe(guard, |symbol| symbol.to_string()) } else { Ok(names.join(", ")) }
        })
    }

    /// The number of symbols.
    pub fn size(&self) -> u32 {
        self.size
    }

    /// The tracks that hold a symbol.
    pub fn tracks(&self) -> &[Track] {
        &self.tracks
    }

    /// All words of symbols.
    pub fn universe(&self) -> &Automaton {
        &self.universe
    }

    /// The words of symbols that are not in `language`. Takes linear time.
    pub fn complement(&self, language: &Automaton) -> Result<Automaton> {
        self.universe.minus(language)
    }

    /// The number of words of `length` symbols in `language`.
    pub fn count_of_length(&self, language: &Automaton, length: usize) -> Result<BigUint> {
        self.universe.and(language)?.count_of_length(length, &self.tracks)
    }

    /// The guard for a range of symbols. Fails if the range ends outside the alphabet.
    pub fn range(&self, symbols: RangeInclusive<u32>) -> Result<Guard> {
        self.check(*symbols.end())?;
        self.universe.manager().build_guard(|kernel| {
            let from = self.compare(kernel, *symbols.start(), true)?;
            let to = self.compare(kernel, *symbols.end(), false)?;
            if symbols.is_empty() { Ok(Node::ZERO) } else { kernel.and(from, to) }
        })
    }

    /// The language of one word. Fails on a symbol outside the alphabet.
    pub fn word(&self, symbols: &[u32]) -> Result<Automaton> {
        let guards: Vec<Guard> = symbols.iter().map(|&symbol| self.range(symbol..=symbol)).collect::<Result<_>>()?;
        self.universe.manager().sequence(&guards)
    }

    /// The language of a DFA in which symbol `a` leads from state `q` to `successors[q][a]`.
    ///
    /// Takes O(n log n) time in the table. Fails if a row has the wrong length, or a state does not exist.
    pub fn dfa<Row: AsRef<[u32]>>(&self, successors: &[Row], accepting: &[u32], start: u32) -> Result<Automaton> {
        let sink = successors.len() as u32;
        let mut named = successors.iter().flat_map(AsRef::as_ref).chain(accepting).chain([&start]);
        if let Some(state) = named.find(|&&state| state >= sink) {
            return Err(Error::invalid(format!("state {state} does not exist: the table has {sink} rows")));
        }
        let mut nodes = vec![Step::State { accepting: false, next: sink }; successors.len() + 1];
        let mut is_accepting = vec![false; successors.len()];
        accepting.iter().for_each(|&state| is_accepting[state as usize] = true);
        let mut level = Vec::new();
        for (state, row) in successors.iter().map(AsRef::as_ref).enumerate() {
            if row.len() != self.size as usize {
                return Err(Error::invalid(format!(
                    "state {state} has {} successors for {} symbols",
                    row.len(),
                    self.size
                )));
            }
            level.clear();
            level.extend_from_slice(row);
            for &track in self.tracks.iter().rev() {
                for at in 0..level.len().div_ceil(2) {
                    let (low, high) = (level[2 * at], level.get(2 * at + 1).copied().unwrap_or(sink));
                    level[at] = if low == high { low } else { nodes.len() as u32 };
                    nodes.extend((low != high).then_some(Step::Test { track, low, high }));
                }
                level.truncate(level.len().div_ceil(2));
            }
            nodes[state] = Step::State { accepting: is_accepting[state], next: level[0] };
        }
        self.universe.manager().import(&Dfa::new(nodes, start)?)
    }

    /// The letters for `symbols`. Fails on a symbol outside the alphabet.
    pub fn encode(&self, symbols: &[u32]) -> Result<Vec<Letter>> {
        let letter = |&symbol: &u32| {
            self.check(symbol)?;
            Ok(self.bits(symbol).filter(|&(_, bit)| bit).map(|(track, _)| track).collect())
        };
        symbols.iter().map(letter).collect()
    }

    /// The numbers that the letters of `word` hold on this alphabet's tracks.
    pub fn decode(&self, word: &[Letter]) -> Vec<u32> {
        let symbol =
            |letter: &Letter| self.tracks.iter().fold(0, |bits, &track| bits << 1 | u32::from(letter.get(track)));
        word.iter().map(symbol).collect()
    }

    /// The symbols in `guard`, as ranges joined by commas, with `name` for each end.
    ///
    /// After twelve ranges the text ends in `, ...`.
    pub fn describe(&self, guard: &Guard, name: impl Fn(u32) -> String) -> Result<String> {
        const SHOWN: usize = 12;
        let least = |guard: &Guard, from: u32| -> Result<Option<u32>> {
            Ok(guard.and(&self.range(from..=self.size - 1)?)?.least_letter()?.map(|letter| self.decode(&[letter])[0]))
        };
        let (mut ranges, mut from) = (Vec::new(), 0);
        while let Some(first) = least(guard, from)? {
            if ranges.len() == SHOWN {
                ranges.push("...".to_owned());
                break;
            }
            from = least(&guard.complement(), first)?.unwrap_or(self.size).max(first + 1);
            ranges.push(if from == first + 1 { name(first) } else { format!("{}-{}", name(first), name(from - 1)) });
        }
        Ok(ranges.join(", "))
    }

    pub(super) fn check(&self, symbol: u32) -> Result<()> {
        if symbol < self.size {
            return Ok(());
        }
        Err(Error::invalid(format!("symbol {symbol} is outside an alphabet of {} symbols", self.size)))
    }

    /// From the lowest bit up, which is from the last track back.
    fn bits(&self, symbol: u32) -> impl Iterator<Item = (Track, bool)> {
        self.tracks.iter().rev().enumerate().map(move |(bit, &track)| (track, symbol >> bit & 1 == 1))
    }

    /// The codes that equal `bound`, and those `above` it or else those below it.
    fn compare(&self, kernel: &mut Kernel, bound: u32, above: bool) -> Result<Node> {
        self.bits(bound).try_fold(Node::ONE, |equal_so_far, (track, bit)| match bit {
            true => kernel.test(track, Node::from(!above), equal_so_far),
            false => kernel.test(track, equal_so_far, Node::from(above)),
        })
    }
}
