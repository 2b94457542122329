//! The loop over rounds, from goals to their findings.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Duration;

use super::aims::Aims;
use super::automata::Automata;
use super::estimates::Estimates;
use super::goal::{Evidence, Finding, Goal};
use super::knowledge::Knowledge;
use super::rounds::Rounds;
use crate::base::meter::Meter;
use crate::base::race::on_two_cores;
use crate::petri::options::{Method, Options, Progress, Technique};
use crate::petri::plain::PlainNet;
use crate::petri::subject::{Subject, UNITS_PER_STEP};
use crate::petri::target::{Part, Target};
use crate::{Budget, Error, Manager, Result};

/// Most questions are answered by then, and pay nothing for a backward search on the second core.
const HEAD_START: Duration = Duration::from_millis(400);
/// That search has at most this fraction of the memory limit, which stays within the process's margin.
const MEMORY_SHARE: usize = 16;
/// Up to so many places and rules, the arithmetic solver's try at a single target is cheap enough to go first.
const SMALL_NET: usize = 100;

type Report<'a> = dyn FnMut(usize, Finding, Technique) -> Result<ControlFlow<()>> + 'a;

/// Gives `report` a finding for each goal, until it breaks off or the budget ends.
pub(in crate::petri) fn solve(
    subject: &Subject,
    knowledge: &mut Knowledge,
    options: Options,
    goals: &[Goal],
    observe: &mut dyn FnMut(Progress),
    report: &mut Report<'_>,
) -> Result<()> {
    let Subject { manager, net, structure } = subject;
    goals.iter().try_for_each(|goal| goal.check(net))?;
    manager.budget().check(0)?;
    let mut automata = Automata::new(subject, knowledge, goals, options.method);
    if let [Goal::Reach(target)] = goals
        && !matches!(options.method, Method::Saturation | Method::Reduction)
        && (matches!(target.parts[..], [Part::AnyCube(_)]) || net.initial.len() + net.rules.len() <= SMALL_NET)
        && let Some((goal, finding, technique)) = automata.narrow(0)?
    {
        return report(goal, finding, technique).map(drop);
    }
    let (aims, estimates) = match (!matches!(options.method, Method::Forward | Method::Backward))
        .then(|| automata.knowledge.plain(subject))
        .flatten()
    {
        Some(plain) => {
            let (aims, estimates) =
                Aims::new(subject, plain, goals, &mut Meter::fine(manager.budget(), UNITS_PER_STEP))?;
            (Some(Arc::new(aims)), estimates)
        }
        None => (None, Estimates::default()),
    };
    let mut found = aims.as_ref().map_or_else(Vec::new, |aims| aims.refuted());
    let mut rounds = Rounds::new(subject, options, automata, aims);
    // The probes of the estimates come after the goals.
    let (mut open, mut probed) = (vec![true; goals.len() + estimates.probes.len()], vec![None; estimates.probes.len()]);
    let (mut outcome, mut has_news) = (Ok::<(), Error>(()), true);
    loop {
        for (probe, finding, _) in found.extract_if(.., |found| found.0 >= goals.len()) {
            (probed[probe - goals.len()], has_news) = (Some(matches!(finding, Finding::Truth(true))), true);
        }
        if has_news {
            let decided = estimates.decided(&open, &probed).into_iter();
            found.extend(decided.map(|(goal, truth)| (goal, Finding::Truth(truth), Technique::Simplification)));
        }
        for (goal, finding, technique) in found.drain(..).filter(|found| std::mem::take(&mut open[found.0])) {
            let finding = match (&goals[goal], finding) {
                (Goal::Possible(_), Finding::Safe(_)) => Finding::Truth(false),
                (Goal::Possible(_), Finding::Run(..)) => Finding::Truth(true),
                (_, Finding::PlainRun(firings)) => {
                    let (initial, firings) = PlainNet::original_run(net, structure, firings);
                    Finding::Run(initial, firings)
                }
                (_, finding) => finding,
            };
            if report(goal, finding, technique)?.is_break() {
                return Ok(());
            }
        }
        if !open[..goals.len()].contains(&true) {
            return Ok(());
        }
        outcome?;
        for (probe, is_needed) in estimates.needed(&open).into_iter().enumerate() {
            open[goals.len() + probe] = is_needed && probed[probe].is_none();
        }
        (outcome, has_news) = (rounds.round(&open, &mut found), false);
        observe(rounds.automata.progress);
    }
}

/// The finding for one goal.
///
/// A net that is not plain has only the automata to share out, so there the second core runs a backward search of its
/// own. Only its `safe` counts, which is the same answer whoever finds it.
pub(in crate::petri) fn solve_one(
    subject: &Subject,
    knowledge: &mut Knowledge,
    options: Options,
    goal: Goal,
    observe: &mut dyn FnMut(Progress),
) -> Result<(Finding, Technique)> {
    let may_race = options.uses_second_core && options.method == Method::Auto && !options.needs_invariants;
    let rival = if let Goal::Reach(target) = &goal { Some(target) } else { None };
    let rival =
        rival.filter(|_| may_race && subject.structure.rules.iter().flatten().any(|rule| !rule.is_translation()));
    let mut main = || {
        let mut only = None;
        solve(subject, knowledge, options, std::slice::from_ref(&goal), observe, &mut |_, finding, technique| {
            only = Some((finding, technique));
            Ok(ControlFlow::Break(()))
        })?;
        only.ok_or_else(|| Error::internal("a question has no answer"))
    };
    let Some(target) = rival else { return main() };
    match on_two_cores(&subject.manager.budget(), HEAD_START, main, |budget| proves_safe(subject, target, budget)) {
        (Err(error), Some(technique)) if error.limit().is_some() => Ok((Finding::Safe(Evidence::Indirect), technique)),
        (result, _) => result,
    }
}

fn proves_safe(subject: &Subject, target: &Target, budget: Budget) -> Option<Technique> {
    let memory = budget.memory().unwrap_or(usize::MAX) / MEMORY_SHARE;
    let own = Subject { manager: Manager::with_budget(budget.with_memory(memory)), ..subject.clone() };
    let options = Options { method: Method::Backward, ..Options::default() };
    let (finding, technique) =
        solve_one(&own, &mut Knowledge::new(&own), options, Goal::Reach(target.clone()), &mut |_| ()).ok()?;
    matches!(finding, Finding::Safe(_)).then_some(technique)
}
