//! Strategies: a preset, and switches that each select one part of the search loop.

use std::fmt;
use std::str::FromStr;

/// A strategy switch: its key and the values that it takes.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Switch {
    /// The name before the `=`.
    pub key: &'static str,
    /// The names allowed after it.
    pub values: &'static [&'static str],
}

/// Declares each switch's type, its field in `Switches`, and its names.
macro_rules! switches {
    ($($(#[$doc:meta])* $field:ident $key:literal: $kind:ident { $($variant:ident $name:literal),+ })*) => {
        $(
            $(#[$doc])*
            #[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
            pub(crate) enum $kind { $($variant),+ }
        )*

        #[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
        pub(crate) struct Switches { $(pub(crate) $field: $kind),* }

        const SWITCHES: &[Switch] = &[$(Switch { key: $key, values: &[$($name),+] }),*];

        impl Switches {
            fn get(&self, key: &str) -> Option<&'static str> {
                match key {
                    $($key => Some(match self.$field { $($kind::$variant => $name),+ }),)*
                    _ => None,
                }
            }

            /// Returns whether there is such a switch with such a value.
            fn set(&mut self, key: &str, value: &str) -> bool {
                match (key, value) {
                    $($(($key, $name) => self.$field = $kind::$variant,)+)*
                    _ => return false,
                }
                true
            }
        }
    };
}

switches! {
    /// The parameter value at which a piece prunes (§3.2).
    pruning "pruning": Pruning { Midpoint "midpoint", Interval "interval", Worst "worst" }
    /// How solutions are identified (§3.3).
    identification "identification": Identification { Contract "contract", Evaluate "evaluate" }
    /// Whether pieces keep the contraction that identification gives them (§3.4.1).
    param_pruning "param-pruning": ParamPruning { On "on", Off "off" }
    /// When a piece is split (§3.4.2).
    param_bisection "param-bisection": ParamBisection { Off "off", Always "always", Relative "relative", Adaptive "adaptive" }
    /// Whether monotonic parameters are fixed to their worse end (§3.4.3).
    instantiation "instantiation": Instantiation { On "on", Off "off" }
    /// The contractor that pruning and identification use.
    contractor "contractor": Contractor { ForwardBackward "2b", BoxConsistency "box", Affine "affine" }
    /// Which waiting box is taken next.
    order "order": Order { Largest "largest", Breadth "breadth", Depth "depth" }
    /// Which arithmetic computes single intervals. A build without inari always takes lanes.
    arithmetic "arithmetic": Arithmetic { Inari "inari", Lanes "lanes" }
    /// Whether a constraint is rewritten to an equivalent one that encloses better.
    rewriting "rewriting": Rewriting { On "on", Off "off" }
    /// Affine only: whether parameter values go when another is worse throughout the box.
    dominance "dominance": Dominance { On "on", Off "off" }
    /// Affine only: whether a constraint is evaluated again at a guess of its worst parameter value.
    witness "witness": Witness { On "on", Off "off" }
    /// Affine only: whether a box is paved further from its planes alone.
    staircase "staircase": Staircase { On "on", Off "off" }
    /// Affine only: whether errors that reach the result by many paths keep their signs.
    noise_symbols "noise-symbols": NoiseSymbols { On "on", Off "off" }
    /// Affine only: whether forms of the gradient narrow a piece of many parameters to its worst values.
    gradients "gradients": Gradients { On "on", Off "off" }
    /// Affine only, with gradients and witnesses: whether pieces of one parameter are bounded only where they can be worst of all.
    tops "tops": Tops { On "on", Off "off" }
    /// Affine only, with gradients: whether a sweep follows the worst value of one parameter as the variables move it.
    ridges "ridges": Ridges { On "on", Off "off" }
    /// Affine only: whether a zero that a constraint or a function's domain touches is divided out.
    contacts "contacts": Contacts { On "on", Off "off" }
    /// Affine only: whether huge values are carried with their logarithms.
    scaling "scaling": Scaling { On "on", Off "off" }
    /// Affine only: whether the range of an angle is cut to one period of its constraint.
    periods "periods": Periods { On "on", Off "off" }
    /// Affine only: whether lanes use the machine's widest registers, or the portable path.
    simd "simd": Simd { On "on", Off "off" }
}

#[derive(Debug, Eq, Hash, PartialEq)]
struct Preset {
    name: &'static str,
    switches: Switches,
    most_parameters: usize,
}

const TWO_B: Switches = Switches {
    pruning: Pruning::Midpoint,
    identification: Identification::Contract,
    param_pruning: ParamPruning::On,
    param_bisection: ParamBisection::Relative,
    instantiation: Instantiation::Off,
    contractor: Contractor::ForwardBackward,
    order: Order::Largest,
    arithmetic: Arithmetic::Inari,
    rewriting: Rewriting::Off,
    dominance: Dominance::On,
    witness: Witness::On,
    staircase: Staircase::On,
    noise_symbols: NoiseSymbols::On,
    gradients: Gradients::On,
    tops: Tops::On,
    ridges: Ridges::On,
    contacts: Contacts::On,
    scaling: Scaling::On,
    periods: Periods::On,
    simd: Simd::On,
};

const RSOLVER_STYLE: Switches = Switches { pruning: Pruning::Interval, param_pruning: ParamPruning::Off, ..TWO_B };

const FAST: Preset = Preset {
    name: "fast",
    switches: Switches {
        pruning: Pruning::Worst,
        param_bisection: ParamBisection::Adaptive,
        instantiation: Instantiation::On,
        contractor: Contractor::Affine,
        arithmetic: Arithmetic::Lanes,
        rewriting: Rewriting::On,
        ..TWO_B
    },
    most_parameters: usize::MAX,
};

const PRESETS: &[Preset] = &[
    Preset { name: "2b", switches: TWO_B, most_parameters: usize::MAX },
    Preset {
        name: "2b+",
        switches: Switches { instantiation: Instantiation::On, ..TWO_B },
        most_parameters: usize::MAX,
    },
    Preset { name: "rsolver-style", switches: RSOLVER_STYLE, most_parameters: usize::MAX },
    Preset {
        name: "ipa-style",
        switches: Switches { contractor: Contractor::BoxConsistency, ..RSOLVER_STYLE },
        most_parameters: 1,
    },
    FAST,
];

/// A preset with changed switches. It prints as it parses: the preset's name, then each switch
/// that differs from it. The default is the best preset of this release.
///
/// ```
/// use paveall_solver::Strategy;
///
/// let mut strategy: Strategy = "2b+".parse()?;
/// strategy.set("param-pruning", "off")?;
/// assert_eq!(strategy.to_string(), "2b+ param-pruning=off");
/// # Ok::<(), paveall_solver::StrategyError>(())
/// ```
#[derive(Clone, Debug, Eq, Hash, PartialEq)]
pub struct Strategy {
    preset: &'static Preset,
    pub(crate) switches: Switches,
}

impl Strategy {
    /// Every preset, unchanged.
    pub fn presets() -> impl Iterator<Item = Self> {
        PRESETS.iter().map(Self::from_preset)
    }

    /// Every switch.
    pub fn switches() -> &'static [Switch] {
        SWITCHES
    }

    /// The name of the preset that this strategy starts from.
    pub fn preset(&self) -> &'static str {
        self.preset.name
    }

    /// The value of a switch, or `None` if there is no such switch.
    pub fn get(&self, key: &str) -> Option<&'static str> {
        self.switches.get(key)
    }

    /// Whether the value of a switch can matter, given the other switches.
    ///
    /// ```
    /// let strategy: paveall_solver::Strategy = "2b".parse()?;
    /// assert!(strategy.heeds("pruning") && !strategy.heeds("staircase"));
    /// # Ok::<(), paveall_solver::StrategyError>(())
    /// ```
    pub fn heeds(&self, key: &str) -> bool {
        let is_affine = self.switches.contractor == Contractor::Affine;
        match key {
            "dominance" | "witness" | "staircase" | "noise-symbols" | "gradients" | "contacts" | "scaling"
            | "periods" | "simd" => is_affine,
            "ridges" => is_affine && self.switches.gradients == Gradients::On,
            "tops" => self.heeds("ridges") && self.switches.witness == Witness::On,
            "param-pruning" => is_affine || self.switches.identification == Identification::Contract,
            "arithmetic" => cfg!(has_inari),
            _ => self.get(key).is_some(),
        }
    }

    /// Changes one switch.
    pub fn set(&mut self, key: &str, value: &str) -> Result<(), StrategyError> {
        if self.switches.set(key, value) {
            return Ok(());
        }
        Err(match SWITCHES.iter().find(|switch| switch.key == key) {
            Some(switch) => StrategyError::unknown(&format!("value of {key}"), value, switch.values.iter().copied()),
            None => StrategyError::unknown("switch", key, SWITCHES.iter().map(|switch| switch.key)),
        })
    }

    fn from_preset(preset: &'static Preset) -> Self {
        Self { preset, switches: preset.switches }
    }

    pub(crate) fn supports(&self, parameter_count: usize) -> bool {
        parameter_count <= self.preset.most_parameters
    }
}

impl Default for Strategy {
    fn default() -> Self {
        Self::from_preset(&FAST)
    }
}

impl FromStr for Strategy {
    type Err = StrategyError;

    fn from_str(text: &str) -> Result<Self, StrategyError> {
        let mut words = text.split_whitespace();
        let name = words.next().unwrap_or_default();
        let mut strategy = Self::presets()
            .find(|preset| preset.preset().eq_ignore_ascii_case(name))
            .ok_or_else(|| StrategyError::unknown("strategy", name, PRESETS.iter().map(|preset| preset.name)))?;
        for word in words {
            let (key, value) = word.split_once('=').unwrap_or((word, ""));
            strategy.set(key, value)?;
        }
        Ok(strategy)
    }
}

impl fmt::Display for Strategy {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(self.preset.name)?;
        for Switch { key, .. } in SWITCHES {
            if let Some(value) = self.get(key).filter(|&value| Some(value) != self.preset.switches.get(key)) {
                write!(formatter, " {key}={value}")?;
            }
        }
        Ok(())
    }
}

/// An unknown preset, switch or value. Its message lists the known ones.
#[derive(Clone, Debug)]
pub struct StrategyError(String);

impl StrategyError {
    fn unknown<'a>(what: &str, found: &str, known: impl Iterator<Item = &'a str>) -> Self {
        Self(format!("unknown {what} `{found}`; choose from {}", known.collect::<Vec<_>>().join(", ")))
    }
}

impl fmt::Display for StrategyError {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for StrategyError {}
