//! Deciding which context a program gets for the one it asks for.

use std::sync::LazyLock;

use vertigl_caps::{Api, Caps, Version};
use vertigl_options::GL_VERSION;
use vertigl_state::ContextSettings;

use super::warn_once;

#[derive(Clone, Copy, Debug)]
pub struct Request {
    /// The choice between the desktop profiles counts only from 3.2 on.
    pub api: Api,
    pub version: (i32, i32),
    pub debug: bool,
    pub forward_compatible: bool,
    pub robust: bool,
    pub lose_on_reset: bool,
    pub no_error: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// No specification defines such a context.
    Undefined,
    /// It is defined, but the user has capped the version.
    Unsupported,
}

impl Request {
    pub fn new(api: Api, version: (i32, i32)) -> Self {
        Self {
            api,
            version,
            debug: false,
            forward_compatible: false,
            robust: false,
            lose_on_reset: false,
            no_error: false,
        }
    }

    /// What the calls without attributes ask for.
    pub fn legacy() -> Self {
        Self::new(Api::Compat, (1, 0))
    }

    /// The highest context that is compatible with this one. The user hears of a version that we lack.
    pub fn grant(&self) -> Result<ContextSettings, Refusal> {
        let number = |number: i32| u8::try_from(number).map_err(|_| Refusal::Undefined);
        let version = Version(number(self.version.0)?, number(self.version.1)?);
        if !version.exists(self.api)
            || (self.forward_compatible && (self.api == Api::Es || version < Version(3, 0)))
            || (self.no_error && (self.debug || self.robust))
        {
            return Err(Refusal::Undefined);
        }

        let api = match self.api {
            Api::Es if version.0 == 1 => Api::Es1,
            Api::Es => Api::Es,
            api if version >= Version(3, 2) => api,
            // Before there were profiles, only this flag removed the deprecated features.
            _ if self.forward_compatible => Api::Core,
            _ => Api::Compat,
        };
        let highest = highest_version(api);
        if version > highest {
            let (name, option) = (if api == Api::Es { "OpenGL ES" } else { "OpenGL" }, GL_VERSION.variable);
            warn_once(format_args!(
                "refused an {name} {version} context, because {option} caps the version at {highest}"
            ));
            return Err(Refusal::Unsupported);
        }
        Ok(ContextSettings {
            caps: Caps::new(api, highest),
            debug: self.debug,
            forward_compatible: self.forward_compatible,
            robust_access: self.robust,
            lose_context_on_reset: self.lose_on_reset,
            no_error: self.no_error,
        })
    }
}

/// The highest version on offer. `VERTIGL_GL_VERSION` caps it.
pub fn highest_version(api: Api) -> Version {
    static ASKED: LazyLock<Option<String>> =
        LazyLock::new(|| GL_VERSION.value().and_then(|text| text.into_string().ok()));
    Version::highest(api, ASKED.as_deref())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn profiles_count_from_3_2_on() {
        let granted = |api, version| Request::new(api, version).grant().map(|settings| settings.caps.api());
        assert_eq!(granted(Api::Core, (2, 1)), Ok(Api::Compat));
        assert_eq!(granted(Api::Core, (3, 2)), Ok(Api::Core));
        assert_eq!(granted(Api::Es, (2, 0)), Ok(Api::Es));
        assert_eq!(granted(Api::Es, (1, 1)), Ok(Api::Es1));
        assert_eq!(granted(Api::Es, (3, 2)), Ok(Api::Es));
        assert_eq!(granted(Api::Es, (2, 1)), Err(Refusal::Undefined));
        assert_eq!(granted(Api::Core, (3, -1)), Err(Refusal::Undefined));
    }
}
