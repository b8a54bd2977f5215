//! The environment variables through which a user, or `vertigl check`, sets the checker up.

use std::env;

use vertigl_options::{Setting, Values};

use crate::Kind;
use crate::journal::Journal;

pub const CHECK: Setting = Setting {
    flag: "check",
    variable: "VERTIGL_CHECK",
    values: Values::Switch,
    help: "report mistakes in vertex set-up on stderr",
};
/// The findings to keep quiet about, separated by commas.
pub const ALLOW_VARIABLE: &str = "VERTIGL_CHECK_ALLOW";
/// The journal's directory. It is private to the command and the library of one release.
pub const JOURNAL_VARIABLE: &str = "VERTIGL_INTERNAL_JOURNAL";

pub struct Settings {
    pub is_checking: bool,
    pub allowed: Vec<Kind>,
    pub journal: Option<Journal>,
}

impl Settings {
    /// A wrong value is ignored, after a call to `complain`.
    pub fn read(complain: impl Fn(&str)) -> Self {
        let is_checking =
            CHECK.read().inspect_err(|refusal| complain(refusal)).is_ok_and(|on| on == Some("1".into()));
        let find = |name: &str| {
            let kind = Kind::ALL.iter().copied().find(|kind| kind.name() == name);
            if kind.is_none() {
                complain(&format!("{ALLOW_VARIABLE} lists {name:?}, which is not the name of a finding"));
            }
            kind
        };
        let names = env::var(ALLOW_VARIABLE).unwrap_or_default();
        let allowed =
            names.split(',').map(str::trim).filter(|name| !name.is_empty()).filter_map(find).collect();
        Self {
            is_checking,
            allowed,
            journal: env::var_os(JOURNAL_VARIABLE).filter(|_| is_checking).map(Journal::at),
        }
    }
}
