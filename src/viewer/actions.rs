//! What a key or a button can ask for.

use crate::scene::View;
use winit::keyboard::KeyCode;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Action {
    Show(View),
    NextView,
    NextLight,
    NextScene,
    Open(&'static str),
    Pause,
    ResetCamera,
    LightToCamera,
    ToggleFrusta,
    StepPhotograph(isize),
    FadePhotograph,
    ThrowPhotograph,
    TogglePanel,
    ToggleHelp,
    Screenshot,
    SaveScene,
    Capture,
    CountObjects,
    Quit,
}

/// As F1 lists them.
pub const HELP: [(&str, &str); 25] = [
    ("Drag", "Orbit"),
    ("Right or middle drag", "Pan"),
    ("Wheel", "Zoom"),
    ("Shift + click or drag", "Aim the light at the cursor"),
    ("Ctrl + drag", "Move the light around its target"),
    ("Drop a file", "Open a model or scene, or project a picture"),
    ("1 to 9, 0", "The views, in the order of the algorithm"),
    ("V", "Next view"),
    ("L", "Next light"),
    ("N", "Next built-in scene"),
    ("P", "Put the light where the camera is"),
    ("R", "Reset the camera"),
    ("F", "Frustum outlines"),
    ("Left, right", "Look through the last or the next photograph"),
    ("B", "Blend that photograph over the model"),
    ("T", "Throw it on the model"),
    ("H", "Hide or show the panel"),
    ("Space", "Pause"),
    ("F1", "This list"),
    ("F2", "Save a screenshot"),
    ("F3", "Save the scene"),
    ("F4", "Capture a frame with RenderDoc"),
    ("F5", "Count the live Vulkan objects"),
    ("Ctrl + plus or minus", "Scale the panel"),
    ("Esc", "Quit"),
];

impl Action {
    /// By the key's place, so that the number row works on every layout.
    pub fn of(key: KeyCode) -> Option<Self> {
        use KeyCode::*;
        let digits = [Digit1, Digit2, Digit3, Digit4, Digit5, Digit6, Digit7, Digit8, Digit9, Digit0];
        Some(match key {
            KeyV => Self::NextView,
            KeyL => Self::NextLight,
            KeyN => Self::NextScene,
            KeyP => Self::LightToCamera,
            KeyR => Self::ResetCamera,
            KeyF => Self::ToggleFrusta,
            ArrowLeft => Self::StepPhotograph(-1),
            ArrowRight => Self::StepPhotograph(1),
            KeyB => Self::FadePhotograph,
            KeyT => Self::ThrowPhotograph,
            KeyH => Self::TogglePanel,
            Space => Self::Pause,
            F1 => Self::ToggleHelp,
            F2 => Self::Screenshot,
            F3 => Self::SaveScene,
            F4 => Self::Capture,
            F5 => Self::CountObjects,
            Escape => Self::Quit,
            _ => Self::Show(View::all()[digits.iter().position(|&digit| digit == key)?]),
        })
    }
}
