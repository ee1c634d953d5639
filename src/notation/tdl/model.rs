//! Follows the configuration's `maxent-model`. A grammar is of use without its model, so nothing here is an error.

use std::sync::Arc;

use super::config::Config;
use crate::grammar::typed::ConfiguredModel;
use crate::maxent::Maxent;
use crate::notation::loader::{Loader, ReadOptions, read_text};
use crate::source::Diagnostic;

/// A model takes longer to read than an edited grammar does, so the `earlier` one stays if its file is unchanged.
pub(super) fn read_model(
    loader: &mut Loader,
    config: &Config,
    earlier: Option<&ConfiguredModel>,
) -> Option<ConfiguredModel> {
    let (path, named_at) = config.files("maxent-model", &loader.sources).pop()?;
    let modified = path.metadata().and_then(|about| about.modified()).ok();
    if let Some(earlier) =
        earlier.filter(|earlier| modified.is_some() && (&earlier.path, earlier.modified) == (&path, modified))
    {
        return Some(earlier.clone());
    }
    let source = read_text(&path, &ReadOptions { encoding: None, ..loader.reading.clone() });
    match source.and_then(|source| Maxent::read(&source)) {
        Ok(model) => Some(ConfiguredModel { path, modified, model: Arc::new(model) }),
        Err(error) => {
            let place = error.location.map(|place| format!("{}: ", place.brief_with_column())).unwrap_or_default();
            let warning = Diagnostic::warning(format!("readings are not ranked: {place}{}", error.message));
            loader.report(
                named_at,
                warning.help("`model FILE.mem` loads a model, and `train PROFILE...` makes one".to_owned()).advisory(),
            );
            None
        }
    }
}
