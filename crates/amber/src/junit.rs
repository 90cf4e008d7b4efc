//! The JUnit XML report that CI systems read.

use crate::problem::printable;
use crate::suite::{Counts, Outcome, Verdict};

/// A report with a test case for each script, whose class is the script's folder.
pub fn junit(outcomes: &[Outcome]) -> String {
    let Counts { failed, skipped, .. } = Counts::of(outcomes);
    let time: f64 = outcomes.iter().map(|outcome| outcome.time.as_secs_f64()).sum();
    let totals = format!(
        r#"name="ulpine" tests="{}" failures="{failed}" errors="0" skipped="{skipped}" time="{time:.3}""#,
        outcomes.len()
    );
    let cases: String = outcomes.iter().map(test_case).collect();
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
         <testsuites {totals}>\n  <testsuite {totals}>\n{cases}  </testsuite>\n</testsuites>\n"
    )
}

fn test_case(outcome: &Outcome) -> String {
    let Outcome { path, verdict, time } = outcome;
    let [name, folder, file] = [path.file_name(), path.parent().map(AsRef::as_ref), Some(path.as_os_str())]
        .map(|part| escape(&part.unwrap_or_default().to_string_lossy()));
    let start =
        format!(r#"    <testcase name="{name}" classname="{folder}" file="{file}" time="{:.3}""#, time.as_secs_f64());
    let (tag, problem) = match verdict {
        Verdict::Passed => return start + "/>\n",
        Verdict::Failed(problem) => ("failure", problem),
        Verdict::Skipped(problem) => ("skipped", problem),
    };
    let (message, details) = (escape(&problem.message), escape(&outcome.to_string()));
    format!("{start}>\n      <{tag} message=\"{message}\">{details}</{tag}>\n    </testcase>\n")
}

fn escape(text: &str) -> String {
    let entities = [('&', "&amp;"), ('<', "&lt;"), ('>', "&gt;"), ('"', "&quot;"), ('\n', "&#10;"), ('\t', "&#9;")];
    entities.into_iter().fold(printable(text), |text, (character, entity)| text.replace(character, entity))
}
