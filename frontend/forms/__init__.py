from frontend.forms.accounts import FirstAccountForm

__all__ = ["FirstAccountForm"]
