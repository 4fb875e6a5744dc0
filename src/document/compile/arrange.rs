impl super::Compiler<'_> {
    pub(super) fn arrange(
        &mut self,
        _: &super::syntax::arrange::Arrange,
    ) -> crate::error::Result<std::sync::Arc<dyn crate::layout::Layout>> {
        todo!()
    }
}
