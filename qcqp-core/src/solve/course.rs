//! Going down the table of strategies for one plan.

use tracing::info;

use crate::certificate::Rigour;
use crate::findings::{Context, Findings, Incumbent, Verdict};
use crate::plan::{Plan, Route};
use crate::run::{Ending, Reason};
use crate::strategy::{Case, Move, Part, Role, Strategy};

/// One case on its way through the table.
pub struct Course<'a, 'p> {
    case: Case<'a, 'p>,
    table: &'a [Strategy],
    /// The place in the table after the last strategy that ran.
    next: usize,
    /// Its proof starts from the facts that the plan was given.
    pub known: Findings,
    /// The bounds that later strategies may have replaced, to go back to if the checker rejects one.
    earlier: Vec<Verdict>,
}

impl<'a, 'p> Course<'a, 'p> {
    pub fn new(
        context: Context<'a>,
        plan: &'a Plan<'p>,
        role: Role,
        table: &'a [Strategy],
    ) -> Self {
        let case = Case { context, scope: &plan.scope, route: &plan.route, role };
        Self { case, table, next: 0, known: plan.findings(), earlier: Vec::new() }
    }

    /// The names of the strategies that apply.
    pub fn strategies(&self) -> impl Iterator<Item = &'static str> {
        self.table.iter().filter(|it| (it.applies)(&self.case)).map(|strategy| strategy.name)
    }

    /// Runs each strategy that is left, as long as it is needed.
    pub fn advance(&mut self) {
        for (place, strategy) in self.table.iter().enumerate().skip(self.next) {
            // The first goes ahead even out of time, so that there is some bound to return.
            if self.known.is_beyond_doubt() || self.next > 0 && self.case.context.budget.is_spent()
            {
                return;
            }
            if (strategy.is_needed)(&self.case, &self.known) && (strategy.applies)(&self.case) {
                self.next = place + 1;
                self.attempt(strategy);
            }
        }
    }

    /// Takes the checker's word that the last proof was no good.
    pub fn retract(&mut self) {
        self.known.verdict = self.earlier.pop().unwrap_or_default();
    }

    fn attempt(&mut self, strategy: &Strategy) {
        let (name, is_whole) = (strategy.name, self.case.role == Role::Whole);
        let indent = if is_whole { "" } else { "  " };
        info!("{indent}{name}: {}", strategy.method);
        let mut case = self.case;
        let is_proved = self.known.verdict.proof().is_some_and(|it| it.rigour == Rigour::Rigorous);
        if is_whole && is_proved {
            case.context.proved_bound = self.known.verdict.value();
        }
        let found = match (strategy.run)(&case, &self.known) {
            Some(step) => self.follow(step),
            None => Findings::default(),
        };

        let had_answer = self.known.is_settled();
        if is_whole && self.known.bound().is_some() {
            self.earlier.push(self.known.verdict.clone());
        }
        let reason = found.reason.clone();
        // For a general problem the search is no last resort, and its reason is the one that counts.
        if reason == Some(Reason::SearchStalled) && matches!(case.route, Route::General) {
            self.known.reason = None;
        }
        self.known = std::mem::take(&mut self.known).or_better(found);
        if is_whole {
            self.known.round_bound(case.context);
            self.known.reconcile(case.context);
        }
        if !self.known.is_beyond_doubt() {
            self.known.settle_constant(case.scope);
        }

        let budget = case.context.budget;
        let ending = match (self.known.is_settled(), had_answer) {
            (true, false) => Ending::Answered,
            (true, true) if self.known.is_beyond_doubt() => Ending::Answered,
            (true, true) => Ending::Short(Reason::NoProof),
            (false, _) if reason == Some(Reason::SearchStalled) => {
                Ending::Short(Reason::SearchStalled)
            }
            (false, _) => Ending::Short(self.known.shortfall(budget)),
        };
        info!("{indent}{name}: {ending}");
        if is_whole {
            budget.record().end_stage(name, ending);
        }
    }

    /// The findings that a strategy's move comes to.
    fn follow(&self, step: Move<'p>) -> Findings {
        let found = match step {
            Move::FoundAfresh(findings) => return findings,
            Move::Found(findings) => findings,
            Move::Again(part) => self.settle(*part, self.known.best.as_ref()),
            Move::Split(plane, sides) => {
                // The best point is on one side only, and would keep the other from being empty.
                let [above, below] = sides.map(|side| self.settle(side, None));
                Findings::of_split(plane, above, below)
            }
        };
        found.preceded_by(self.case.scope)
    }

    /// Plans a part and takes it through the table. This is the one place where solving leads back to
    /// planning. It ends because each strategy that makes parts limits their role or their facts.
    fn settle(&self, part: Part<'p>, best: Option<&Incumbent>) -> Findings {
        let context = self.case.context;
        let plan = Plan::presolved(context, part.scope, part.convexity);
        let mut course = Course::new(context, &plan, part.role, self.table);
        course.known.offer(best.cloned());
        course.advance();
        course.known
    }
}
