//! Queries of one node against xmllint's XPath.

use super::tools::{Outcome, Tools};
use crate::shell::{Result, command, is_installed, package_file, read};

pub(super) const QUERIES: [(&str, &str); 3] = [
    (
        r#"label(x, "match") and exists y. descendant(y, x) and attr(y, "type", "big16")"#,
        "//*[@type='big16']//*[name()='match']",
    ),
    (
        r#"has_attr(x, "pattern") and not exists y. next_sibling(x, y)"#,
        "//*[@pattern][not(following-sibling::*)]",
    ),
    (r#"exists y. child(x, y) and text(y, "XML")"#, "//*[*[normalize-space(text())='XML']]"),
];
/// How many answers are looked up by their paths.
const LOOKED_UP: usize = 40;

impl Tools {
    /// The numbers must agree, and evenly spread answers must add nothing to XPath's.
    pub(super) fn same_as_xpath(&self, formula: &str, xpath: &str) -> Result<Outcome> {
        let Some(document) = package_file("shared-mime-info", "freedesktop.org.xml")
            .filter(|_| is_installed("xmllint"))
        else {
            return Ok(Outcome::Skipped("shared-mime-info or xmllint is not installed".to_owned()));
        };
        let answers = read(
            command(&self.sylva, "query --paths -e")
                .arg(format!("query(x) = {formula}"))
                .arg(&document),
        )?;
        let paths: Vec<_> = answers.lines().filter_map(|line| line.split('"').nth(3)).collect();
        // XPath 1.0 has no default namespace.
        let by_name =
            |path: &&str| format!("|{}", path.replace('[', "'][").replace('/', "/*[name()='"));
        let some: String = paths.iter().step_by(paths.len() / LOOKED_UP + 1).map(by_name).collect();
        let expression = format!("concat(count({xpath}), ' ', count({xpath}{some}))");
        let counts = read(command("xmllint", "--nonet --xpath").arg(expression).arg(&document))?;
        if counts.trim() != format!("{0} {0}", paths.len()) {
            return Err(format!("{} answers, but XPath counts {counts}", paths.len()).into());
        }
        Ok(Outcome::Passed)
    }
}
