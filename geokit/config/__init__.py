"""The sections that study files share. Each builds an object of the layers below."""
