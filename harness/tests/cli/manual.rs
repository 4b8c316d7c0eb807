//! The figures in the manual are those of the recorded rows.
//!
//! A line `<!-- results/NAME.csv EXCERPT -->` opens what `paveall report --excerpt` prints, and `<!-- end -->` closes it.
//! With `PAVEALL_UPDATE_MANUAL=1`, this test writes them again.

use std::path::Path;
use std::{env, fs};

use crate::sandbox::Sandbox;

const END: &str = "<!-- end -->";

#[test]
fn the_figures_of_the_manual_are_those_of_the_recorded_rows() {
    let (root, sandbox) = (Path::new(env!("CARGO_MANIFEST_DIR")).join(".."), Sandbox::new());
    for page in ["README.md", "docs/performance.md"] {
        let written = fs::read_to_string(root.join(page)).unwrap();
        let mut parts = written.split("<!-- results/");
        let mut expected = parts.next().unwrap().to_owned();
        for part in parts {
            let ((source, _), (_, after)) = (part.split_once(" -->").unwrap(), part.split_once(END).unwrap());
            let (file, excerpt) = source.split_once(' ').unwrap();
            sandbox.write("r.csv", fs::read(root.join("results").join(file)).unwrap());
            expected += &format!(
                "<!-- results/{source} -->\n{}{END}{after}",
                sandbox.ok(&format!("report r.csv --excerpt {excerpt}"))
            );
        }
        assert!(expected.contains(END), "{page} has no figures");
        if env::var_os("PAVEALL_UPDATE_MANUAL").is_some() {
            fs::write(root.join(page), expected).unwrap();
        } else if let Some(lines) =
            written.lines().zip(expected.lines()).find(|(written, expected)| written != expected)
        {
            panic!("{page} is outdated; run this test with PAVEALL_UPDATE_MANUAL=1:\n{lines:#?}");
        }
    }
}
