//! What `count --asymptotic` prints.

use combspec::Asymptotic;
use serde_json::json;

use crate::runtime::{Result, Session};

/// Prints how counts grow. `None` stands for a finite language, whose counts end in zeros.
pub(crate) fn print_asymptotic(law: Option<Asymptotic>, session: &Session) -> Result<()> {
    let Some(law) = law else {
        if session.json {
            let zeros =
                json!({ "growth": 0, "exponent": 0, "constant": 0, "period": 1, "finite": true });
            return session.print_line(zeros);
        }
        return session.print_line("0, as there are finitely many members");
    };
    let Asymptotic { growth, exponent, constant, period, checked_size, ratio, .. } = law;
    if !(0.9..1.1).contains(&ratio) {
        session.warn(format_args!(
            "the counts near the formula slowly: at size {checked_size} they are not yet within 10% of it"
        ));
    }
    if let Some(size) = law.valid_up_to {
        session.warn(format_args!(
            "the formula holds up to about size {size}; at some larger size the exponent or the constant changes"
        ));
    }
    if law.is_mean {
        session.warn(format_args!(
            "the formula is a mean over the residues of n: the counts up to size {checked_size} do not rule out a lasting swing about it"
        ));
    }
    if session.json {
        return session.print_line(json!({
            "growth": growth,
            "exponent": exponent,
            "constant": constant,
            "period": period,
            "residue": law.residue,
            "labelled": law.is_labelled,
            "finite": false,
            "checked_size": checked_size,
            "ratio": ratio,
            "valid_up_to": law.valid_up_to,
            "mean": law.is_mean,
        }));
    }
    session.print_line(law)?;
    session
        .print_line(format_args!("at size {checked_size}, the exact count is {ratio} times this"))
}
