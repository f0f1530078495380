"""The checks. Each is one small function, marked with `@check`, in any module of this package."""
