//! Results files with chosen figures, so that analyses can be checked against known answers.

pub const HEADER: &str = "format,problem,strategy,target_ratio,repetition,threads,status,ratio,initial_volume,inner_volume,\
    boundary_volume,excluded_volume,inner_boxes,boundary_boxes,nodes,evaluations,seconds,search_memory_bytes,experiment,\
    problem_hash,commit,cpu,trace,time\n";

#[derive(Clone, Copy)]
pub struct Cell<'a> {
    pub problem: &'a str,
    pub strategy: &'a str,
    pub ratio: f64,
    pub status: &'a str,
    pub seconds: f64,
    pub evaluations: u64,
    pub experiment: &'a str,
    pub hash: &'a str,
    pub commit: &'a str,
    pub cpu: &'a str,
    pub repetitions: u64,
    pub trace: &'a str,
}

pub const CELL: Cell = Cell {
    problem: "band",
    strategy: "2b+",
    ratio: 0.9,
    status: "reached",
    seconds: 1.0,
    evaluations: 1000,
    experiment: "study",
    hash: "sha256:aa",
    commit: "c0ffee",
    cpu: "Some CPU",
    repetitions: 5,
    trace: "",
};

impl Cell<'_> {
    /// Times spread evenly over 2% around `seconds`, which is their median.
    pub fn rows(&self) -> String {
        self.rows_with(|repetition| 1.0 + 0.02 * (repetition as f64 / (self.repetitions + 1) as f64 - 0.5))
    }

    pub fn rows_with(&self, mut noise: impl FnMut(u64) -> f64) -> String {
        let Self { problem, strategy, ratio, status, evaluations, experiment, hash, commit, cpu, trace, .. } = self;
        let problem = problem.replace('"', "\"\"");
        let row = |repetition| {
            let seconds = self.seconds * noise(repetition);
            format!(
                "1,\"{problem}\",{strategy},{ratio},{repetition},1,{status},{ratio},16.0,8.0,1.5,6.5,10,20,100,{evaluations},\
                 {seconds},4096,{experiment},{hash},{commit},{cpu},{trace},2026-01-02T03:04:05Z\n"
            )
        };
        (1..=self.repetitions).map(row).collect()
    }
}

pub fn file<'a>(cells: impl IntoIterator<Item = Cell<'a>>) -> String {
    cells.into_iter().fold(HEADER.to_owned(), |text, cell| text + &cell.rows())
}

/// A file with further columns, and for each cell its fields in them.
pub fn file_with<'a>(columns: &str, cells: impl IntoIterator<Item = (Cell<'a>, impl AsRef<str>)>) -> String {
    let mut text = format!("{columns},{HEADER}");
    for (cell, fields) in cells {
        text.extend(cell.rows().lines().map(|row| format!("{},{row}\n", fields.as_ref())));
    }
    text
}
