//! `paveall list`

use paveall_problems::{Benchmark, Family, Fidelity, KnownOptimum};
use paveall_solver::Strategy;

use crate::console;
use crate::experiment::Experiment;
use crate::failure::Result;
use crate::report::figures::count;
use crate::report::render::terminal_table;
use crate::report::table::{Entry, Table};

pub fn execute() -> Result {
    let mut problems = Table::new(["problem", "variables", "parameters", "constraints", "fidelity", "source"]);
    let paved = Benchmark::all().iter().chain(Benchmark::field());
    let paved =
        paved.map(|benchmark| (&benchmark.name, benchmark.problem(), benchmark.fidelity, benchmark.source.clone()));
    let optimized = KnownOptimum::all()
        .iter()
        .map(|known| (&known.name, known.problem(), Fidelity::Original, format!("to optimize: {}", known.source)));
    for (name, problem, fidelity, source) in paved.chain(optimized) {
        let sizes = [problem.variables().len(), problem.parameters().len(), problem.constraint_count()]
            .map(|size| count(size as u64));
        problems.row([name.into()].into_iter().chain(sizes).chain([fidelity.to_string().into(), source.into()]));
    }
    let mut switches =
        Table::new(["switch", "values"].into_iter().chain(Strategy::presets().map(|preset| preset.preset())));
    for switch in Strategy::switches() {
        let settings = Strategy::presets()
            .map(|preset| Entry::from(preset.get(switch.key).filter(|_| preset.heeds(switch.key)).unwrap_or("-")));
        switches.row([switch.key.into(), switch.values.join(", ").into()].into_iter().chain(settings));
    }
    console::print(format_args!(
        "{}\n\n{}\nA dash: the switch has no effect under that preset.\n\nFamilies, for --define: {}\n\nShipped experiments: {}",
        terminal_table(&problems),
        terminal_table(&switches),
        Family::all().iter().map(|family| family.name.as_str()).collect::<Vec<_>>().join(", "),
        Experiment::shipped_names().join(", ")
    ))
}
