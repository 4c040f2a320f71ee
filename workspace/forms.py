from collections.abc import Iterator
from contextlib import contextmanager

from django import forms

from workspace.errors import UserError
from workspace.models import Project, Role


@contextmanager
def showing_errors(form: forms.BaseForm, field: str | None = None) -> Iterator[None]:
    """Puts a service's refusal on the form, which keeps what was typed."""
    try:
        yield
    except UserError as error:
        form.add_error(field, str(error))


class ProjectForm(forms.ModelForm[Project]):
    class Meta:
        model = Project
        fields = ["name", "description"]
        widgets = {"description": forms.Textarea({"rows": 2})}


class RoleForm(forms.Form):
    role = forms.ChoiceField(choices=Role.choices)


class MemberForm(RoleForm):
    field_order = ["username"]

    username = forms.CharField(max_length=150)
    create_account = forms.BooleanField(required=False, label="Create this account")


class TokenForm(forms.Form):
    name = forms.CharField(max_length=100, label="What it is for")
