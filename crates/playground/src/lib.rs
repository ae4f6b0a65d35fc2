#![doc = include_str!("../README.md")]

mod catalogue;
#[cfg(target_arch = "wasm32")]
mod exports;
mod growth;
mod pasted;
mod presets;
mod session;
mod state;

pub use session::Session;

/// The page around a WebAssembly module, which is given gzipped and in Base64.
pub fn page(module: &str) -> String {
    let scripts = [
        include_str!("../page/module.js"),
        include_str!("../page/state.js"),
        include_str!("../page/editor.js"),
        include_str!("../page/controls.js"),
        include_str!("../page/files.js"),
        include_str!("../page/playground.js"),
    ];
    let module = format!("{MODULE_START}{module}</script>");
    let (template, style) =
        (include_str!("../page/playground.html"), include_str!("../page/playground.css"));
    closepairs_explain::live::fill(template, style, &scripts, &[("module", &module)])
}

/// What [`page`] was given.
pub fn module_of(page: &str) -> Option<&str> {
    Some(page.split_once(MODULE_START)?.1.split_once("</script>")?.0)
}

const MODULE_START: &str = r#"<script id="module" type="text/plain">"#;
