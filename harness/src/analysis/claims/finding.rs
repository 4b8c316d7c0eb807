//! What the rule of a claim comes to.

use super::trial::Trial;

#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub enum Verdict {
    Reproduced,
    /// What was tested agrees with the claim, but is not all that the claim says.
    ConsistentWith,
    /// It holds on some problems and fails on others.
    Mixed,
    NotReproduced,
    /// What was tested disagrees, but is not what the claim is about.
    NotSupported,
    /// The rows that would settle it are missing.
    Inconclusive,
    NotTestable,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Self::Reproduced => "reproduced",
            Self::ConsistentWith => "consistent with",
            Self::Mixed => "mixed",
            Self::NotReproduced => "not reproduced",
            Self::NotSupported => "not supported",
            Self::Inconclusive => "inconclusive",
            Self::NotTestable => "not testable",
        }
    }

    pub(super) fn of(is_met: Option<bool>) -> Self {
        is_met.map_or(Self::Inconclusive, |is_met| if is_met { Self::Reproduced } else { Self::NotReproduced })
    }

    pub(super) fn of_all(trials: &[Trial]) -> Self {
        let any = |holds| trials.iter().any(|trial| trial.holds == holds);
        match (any(Some(true)), any(Some(false))) {
            (true, true) => Self::Mixed,
            (holds, _) => Self::of((!any(None)).then_some(holds)),
        }
    }
}

pub struct Finding {
    pub verdict: Verdict,
    /// From counts alone.
    pub evidence: String,
    /// What the clock says of the same runs.
    pub timing: String,
    pub trials: Vec<Trial>,
}

impl Finding {
    pub(super) fn bare(verdict: Verdict, evidence: &str) -> Self {
        Self { verdict, evidence: evidence.to_owned(), timing: String::new(), trials: Vec::new() }
    }

    pub(super) fn missing() -> Self {
        Self::bare(Verdict::Inconclusive, "No rows settle it: they are missing, or both sides hit a limit.")
    }

    /// For a rule that tests less than the claim: what to say if it is met, and if it is not.
    pub(super) fn at_most(self, if_met: Verdict, if_unmet: Verdict) -> Self {
        match self.verdict {
            Verdict::Reproduced => Self { verdict: if_met, ..self },
            Verdict::NotReproduced => Self { verdict: if_unmet, ..self },
            _ => self,
        }
    }
}
