//! Models and properties as text for DiVinE and LTSmin.

use crate::checker::property::PropertyKind;
use crate::checker::{Error, ErrorKind, Model, Property};
use crate::logic::portable;

impl Model {
    /// The model in plain DVE that DiVinE 2.5.2 and LTSmin read: macros are expanded, constants
    /// have their new values, and sizes are numbers. Templates, enumerations and the rest of the
    /// larger language are written out, with the same states and transitions, and with no fairness.
    ///
    /// If plain DVE cannot say what the model does, the text is only a comment with the reason.
    pub fn plain_text(&self) -> String {
        self.in_plain_dve().unwrap_or_else(|refusal| format!("// {refusal}\n"))
    }

    pub(crate) fn in_plain_dve(&self) -> Result<String, Error> {
        portable::plain(self.source(), self.product()).map_err(|why| {
            Error::new(
                ErrorKind::Unsupported,
                format!("cannot write the model in plain DVE: {why}"),
            )
        })
    }
}

impl Property {
    /// The [plain text](Model::plain_text) of the model, with this property as its property process
    /// in the place of any other.
    ///
    /// ```
    /// let model = dvecheck::Model::parse(
    ///     "process P { state a, b; init a; trans a -> b {}; } system async;",
    /// )?;
    /// let text = model.formula("A<> P.b")?.combine()?;
    /// assert!(text.ends_with("system async property LTL_property;\n"));
    /// # Ok::<(), dvecheck::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Unsupported`], if no property process can say this: it is CTL with no twin in
    /// LTL, it uses `deadlock`, `len` or `^`, it is the model's assertions, or its verdict may
    /// depend on the fairness that the model declares.
    pub fn combine(&self) -> Result<String, Error> {
        let model = &self.view.model;
        let text = match &self.kind {
            PropertyKind::Formula(formula) => {
                portable::combined(model.source(), model.product(), formula)
            }
            PropertyKind::PropertyProcess => return model.in_plain_dve(),
            _ => Err("it is no formula".to_owned()),
        };
        text.map_err(|why| {
            let message = format!("cannot write `{self}` as a property process: {why}");
            Error::new(ErrorKind::Unsupported, message)
        })
    }
}
