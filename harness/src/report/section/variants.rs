//! Whether the verdicts depend on our guesses: each claim on other instances, and under other readings of the paper.

use paveall_problems::Family;

use crate::analysis::Version;
use crate::analysis::claims::{Claim, Finding, Verdict, judge};
use crate::analysis::notation::counted;
use crate::experiment::Variation;
use crate::files::fingerprint;
use crate::report::document::{Detail, Document};
use crate::report::table::{Entry, Table};

/// The claims under each variation that has rows: the variants in order, and then the readings.
pub(super) struct Variations(Vec<(Variation, Vec<Claim>)>);

impl Variations {
    pub(super) fn new(version: &Version) -> Self {
        let numbers = version.problems.iter().filter_map(|problem| match Variation::of(problem, "") {
            Variation::Variant(number) => Some(number),
            _ => None,
        });
        let variants = std::collections::BTreeSet::from_iter(numbers).into_iter().map(Variation::Variant);
        let readings = Variation::readings()
            .filter(|&reading| version.subjects.iter().any(|own| Variation::of("", own) == reading));
        Self(variants.chain(readings).map(|variation| (variation, judge(version, variation))).collect())
    }

    /// How often the verdict on the claim at `index` stays what it is, and what changes it.
    pub(super) fn steadiness(&self, index: usize, baseline: &Finding) -> String {
        if self.0.is_empty() || baseline.verdict == Verdict::NotTestable {
            return String::new();
        }
        let findings = || self.0.iter().map(|(variation, claims)| (variation, &claims[index].finding));
        let [variants, readings] = [(true, "variant"), (false, "reading")].map(|(is_variant, noun)| {
            let own = || findings().filter(|(variation, _)| matches!(variation, Variation::Variant(_)) == is_variant);
            format!(
                "{} of {}",
                own().filter(|(_, finding)| finding.verdict == baseline.verdict).count(),
                counted(own().count(), noun)
            )
        });
        // Variations with one outcome are named together.
        let mut outcomes: Vec<(String, Vec<String>)> = Vec::new();
        for (variation, finding) in findings().filter(|(_, finding)| finding.verdict != baseline.verdict) {
            let turned = turned_problems(baseline, finding);
            let cause = if turned.is_empty() { String::new() } else { format!(", through {},", turned.join(" and ")) };
            let outcome = format!("It is overturned to {}{cause}", finding.verdict.name());
            match outcomes.iter_mut().find(|(own, _)| *own == outcome) {
                Some((_, variations)) => variations.push(variation.to_string()),
                None => outcomes.push((outcome, vec![variation.to_string()])),
            }
        }
        let mut text = format!("The verdict holds in {variants} and {readings}.");
        text.extend(outcomes.is_empty().then_some(" Nothing overturns it."));
        text.extend(
            outcomes.iter().map(|(outcome, variations)| format!(" {outcome} under {}.", variations.join(", "))),
        );
        let mut unsteady: Vec<_> = findings().flat_map(|(_, finding)| turned_problems(baseline, finding)).collect();
        unsteady.sort_unstable();
        unsteady.dedup();
        // A mixed verdict survives almost anything, so say whether its split does.
        if baseline.verdict == Verdict::Mixed && !unsteady.is_empty() {
            text += &format!(" Some of them move these problems to the other side: {}.", unsteady.join(", "));
        }
        text
    }

    pub(super) fn tables(&self, document: &mut Document, version: &Version) {
        if self.0.is_empty() {
            return;
        }
        let mut verdicts = Table::new(["claim", "variant", "verdict", "evidence"]);
        for (index, (variation, claims)) in
            (0..self.0[0].1.len()).flat_map(|index| self.0.iter().map(move |own| (index, own)))
        {
            let Claim { number, finding, .. } = &claims[index];
            verdicts.row(
                [number, variation.to_string().as_str(), finding.verdict.name(), &finding.evidence].map(Entry::from),
            );
        }
        document.heading("Each claim on each variant and reading", Detail::Reference);
        document.table("variants", verdicts);

        let mut instances = Table::new(["variant", "family", "--define"]);
        for (variation, family) in
            self.0.iter().flat_map(|(variation, _)| Family::all().iter().map(move |family| (variation, family)))
        {
            let (&Variation::Variant(number), Some(cell)) =
                (variation, version.series(&variation.problem(&family.problem), "2b").first())
            else {
                continue;
            };
            let constants: Vec<_> =
                family.constants(number).iter().map(|(name, value)| format!("{name}={value}")).collect();
            let is_ours = fingerprint(family.variant(number).as_bytes()) == cell.rows[0].problem_hash;
            let constants =
                if is_ours { constants.join(", ") } else { "not known: another release drew it".to_owned() };
            instances.row([variation.to_string(), family.name.clone(), constants].map(Entry::from));
        }
        if !instances.rows.is_empty() {
            document.heading("The variants", Detail::Reference);
            document.paragraph(
                "Each is a built-in family with these constants, which paveall solve and paveall run take too.",
            );
            document.table("variant instances", instances);
        }
    }
}

/// The problems on which a claim holds in one finding and fails in the other.
fn turned_problems(first: &Finding, second: &Finding) -> Vec<&'static str> {
    let side = |finding: &Finding, problem| {
        let sides: Vec<_> =
            finding.trials.iter().filter(|trial| trial.problem == problem).filter_map(|trial| trial.holds).collect();
        (!sides.is_empty()).then(|| sides.iter().all(|&holds| holds))
    };
    let mut problems: Vec<_> = first.trials.iter().map(|trial| trial.problem).collect();
    problems.dedup();
    problems.retain(|&problem| {
        side(first, problem).zip(side(second, problem)).is_some_and(|(before, after)| before != after)
    });
    problems
}
