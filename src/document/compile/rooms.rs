impl super::Compiler<'_> {
    pub(super) fn rooms(
        &mut self,
        _: &super::syntax::rooms::Rooms,
    ) -> crate::error::Result<std::sync::Arc<dyn crate::layout::Layout>> {
        todo!()
    }
}
