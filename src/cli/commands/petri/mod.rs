//! `shaut petri`.

mod answer;
mod rival;

use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::{ArgGroup, ValueEnum};
use indicatif::ProgressBar;
use shared_automata::petri::{self, Checker, Net, Query, Question, Target, Verdict};
use shared_automata::presburger::Set;
use shared_automata::{Error, ErrorKind, Limit, Manager, Result, Source};

use crate::output;
use crate::save::Save;
use crate::session::{Common, read_source};
use answer::Printer;
use rival::Rival;

const EXAMPLES: &str = "Examples:
  shaut petri mutex.spec --certify
  shaut petri model.pnml --target 'busy + waiting >= 2'
  shaut petri model.pnml --query properties.xml --timeout 60
  shaut petri model.net --count";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES, group(ArgGroup::new("question").args(["target", "deadlock", "query", "count", "bounds"])))]
pub struct Arguments {
    /// A .spec, PNML or Tina .net file, or - for standard input
    file: PathBuf,
    /// Can a marking that satisfies this Presburger formula be reached? [default: the file's target]
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true)]
    target: Option<String>,
    /// Can a marking be reached in which no transition is enabled?
    #[arg(long)]
    deadlock: bool,
    /// Check the EF and AG properties of a Model Checking Contest file
    #[arg(long, value_name = "FILE")]
    query: Option<PathBuf>,
    /// Count the reachable markings
    #[arg(long)]
    count: bool,
    /// Give the most tokens that each place can hold
    #[arg(long)]
    bounds: bool,
    /// Which way to search for a target
    #[arg(long, value_enum, default_value_t = Method::Auto)]
    method: Method,
    /// Check the invariant behind `safe` again, through plain Presburger relations
    #[arg(long, conflicts_with_all = ["count", "bounds"])]
    certify: bool,
    /// Draw the invariant behind `safe`, the trace behind `unsafe`, or the reachable markings
    #[arg(long, value_name = "FILE")]
    dot: Option<PathBuf>,
    #[command(flatten)]
    save: Save,
    #[command(flatten)]
    common: Common,
}

#[derive(Clone, Copy, ValueEnum)]
enum Method {
    Auto,
    Backward,
    Forward,
}

pub fn run(arguments: Arguments) -> Result<()> {
    let started = Instant::now();
    let manager = Manager::with_budget(arguments.common.start());
    let net = Net::parse(&read_source(&arguments.file)?)?;
    net.warnings().iter().for_each(|warning| output::warn(warning));
    let mut checker = Checker::new(&manager, &net)?;
    checker.set_method(match arguments.method {
        Method::Auto => petri::Method::Auto,
        Method::Backward => petri::Method::Backward,
        Method::Forward => petri::Method::Forward,
    });
    let (progress, watched) = (ProgressBar::new_spinner(), manager.clone());
    let line = progress.clone();
    checker.set_observer(move |rounds| {
        if !line.is_hidden() && started.elapsed() > Duration::from_millis(500) {
            line.set_message(format!(
                "{} s, {rounds}, {} MB",
                started.elapsed().as_secs(),
                watched.stats().bytes >> 20
            ));
        }
    });

    let printer = Printer { net: &net, json: arguments.common.json, progress: &progress };
    let mut run = Run { arguments: &arguments, manager: &manager, checker, printer };
    let result = run.answer();
    progress.finish_and_clear();
    if arguments.common.stats {
        let (places, rules) = (net.place_names().len(), net.transition_names().len());
        output::note(&format!("{places} places, {rules} transitions, {}", run.checker.progress()));
        output::note(&format!("{}, {:.3} s", manager.stats(), started.elapsed().as_secs_f64()));
    }
    result.map_err(|error| match error.limit() {
        Some(_) => Error::new(error.kind(), format!("{error}, after {}", run.checker.progress())),
        None => error,
    })
}

struct Run<'a> {
    arguments: &'a Arguments,
    manager: &'a Manager,
    checker: Checker,
    printer: Printer<'a>,
}

impl Run<'_> {
    fn answer(&mut self) -> Result<()> {
        let (arguments, net) = (self.arguments, self.printer.net);
        if arguments.count || arguments.bounds {
            if arguments.count {
                self.printer.count(self.checker.count()?)?;
            } else {
                self.printer.bounds(&self.checker.bounds()?)?;
            }
            arguments.save.one("reachable", || Ok((&self.checker.reachable()?).into()))?;
            return self.draw(|checker| checker.reachable()?.to_dot());
        } else if let Some(path) = &arguments.query {
            return self.properties(&Query::parse_all(net, &read_source(path)?)?);
        }
        let target = match (&arguments.target, net.target()) {
            (Some(formula), _) => Target::parse(net, &Source::new("--target", formula))?,
            _ if arguments.deadlock => Target::deadlock(),
            (None, Some(own)) => own.clone(),
            (None, None) => {
                let message = "the file states no target: give --target, --deadlock, --query, --count or --bounds";
                return Err(Error::new(ErrorKind::Invalid, message));
            }
        };
        let may_race =
            matches!(arguments.method, Method::Auto) && arguments.dot.is_none() && !arguments.save.is_wanted();
        let verdict = if may_race && arguments.common.has_second_thread() {
            let (rival, manager) = (Rival { net, target: &target, certifies: arguments.certify }, self.manager);
            let Some(verdict) = rival.race(manager, || self.check(&target))? else {
                return self.printer.decided(None, None, arguments.certify);
            };
            verdict
        } else {
            self.check(&target)?
        };
        self.printer.verdict(&verdict, None, arguments.certify)?;
        self.conclude(&[Some(verdict)])
    }

    fn check(&mut self, target: &Target) -> Result<Verdict> {
        let verdict = self.checker.check(target)?;
        if let (Verdict::Safe(proof), true) = (&verdict, self.arguments.certify) {
            proof.certify()?;
        }
        Ok(verdict)
    }

    /// Gives each open property growing turns, so that a hard one does not hold up the others.
    fn properties(&mut self, properties: &[Query]) -> Result<()> {
        if (self.arguments.dot.is_some() || self.arguments.save.is_wanted()) && properties.len() > 1 {
            let message = "--dot and --save take one answer, and the file has several properties";
            return Err(Error::new(ErrorKind::Invalid, message));
        }
        let mut verdicts: Vec<Option<Verdict>> = vec![None; properties.len()];
        let (mut printed, mut steps, mut stopped) = (0, 1u64 << 20, None);
        let refused = |at: usize| properties[at].question().err();
        while printed < properties.len() {
            let open: Vec<usize> = (0..properties.len()).filter(|&at| verdicts[at].is_none()).collect();
            for &at in &open {
                let turn = if open.len() == 1 { u64::MAX } else { steps };
                let Ok(Question::Reachable(target) | Question::Unreachable(target)) = properties[at].question() else {
                    continue;
                };
                match self.manager.within_steps(turn, || self.check(target)) {
                    Ok(verdict) => verdicts[at] = verdict,
                    Err(error) if error.limit().is_some() => stopped = Some(error),
                    Err(error) => return Err(error),
                }
            }
            while verdicts
                .get(printed)
                .is_some_and(|verdict| verdict.is_some() || stopped.is_some() || refused(printed).is_some())
            {
                match &verdicts[printed] {
                    Some(verdict) => {
                        self.printer.verdict(verdict, Some(&properties[printed]), self.arguments.certify)?
                    }
                    None => self.printer.unknown(&properties[printed])?,
                }
                printed += 1;
                output::set_answered(printed == properties.len());
            }
            steps = steps.saturating_mul(4);
        }
        let unsupported = (0..properties.len()).find_map(refused);
        let unsupported = unsupported.map(|error| Error::new(ErrorKind::Limit(Limit::Capacity), error.to_string()));
        stopped.or(unsupported).map_or_else(|| self.conclude(&verdicts), Err)
    }

    fn conclude(&mut self, verdicts: &[Option<Verdict>]) -> Result<()> {
        let net = self.printer.net;
        self.draw(|_| match &verdicts[0] {
            Some(Verdict::Safe(proof)) => Set::to_dot(&proof.markings()?),
            Some(Verdict::Unsafe(trace) | Verdict::Unconfirmed(trace)) => Ok(trace.to_dot(net)),
            _ => Err(Error::new(ErrorKind::Unsupported, "this answer cannot be drawn")),
        })?;
        match &verdicts[0] {
            Some(Verdict::Safe(proof)) => self.arguments.save.one("invariant", || Ok((&proof.markings()?).into()))?,
            _ if self.arguments.save.is_wanted() => output::warn("nothing is saved: only `safe` has an invariant"),
            _ => {}
        }
        if verdicts.iter().any(|verdict| matches!(verdict, Some(Verdict::Unconfirmed(_)))) {
            let message = "the target is reachable without the net's times or data guards, which are not supported";
            return Err(Error::new(ErrorKind::Limit(Limit::Capacity), message));
        }
        Ok(())
    }

    fn draw(&mut self, dot: impl FnOnce(&mut Checker) -> Result<String>) -> Result<()> {
        let Some(path) = &self.arguments.dot else { return Ok(()) };
        output::write_file(path, dot(&mut self.checker)?.as_bytes())
    }
}
