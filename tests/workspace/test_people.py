import re

import pytest

from workspace.accounts import create_account, create_token, reset_password
from workspace.errors import UserError
from workspace.models import ApiToken, Project, Role, User
from workspace.projects import create_project, find_project, remove_member, set_role


def test_five_wrong_passwords_lock_that_account_until_it_is_reset(db, client):
    (user, password), (_, other) = create_account("ana"), create_account("bo")

    def log_in(username, password):
        return client.post("/login/", {"username": username, "password": password}).status_code

    assert [log_in("ana", "guess") for _ in range(5)] == [200] * 4 + [429]
    assert log_in("ana", password) == 429
    assert log_in("bo", other) == 302
    assert log_in("ana", reset_password(user)) == 302


def test_a_project_keeps_an_owner(project, owner):
    with pytest.raises(UserError, match="only owner"):
        set_role(project=project, user=owner, role=Role.EDITOR)
    with pytest.raises(UserError, match="only owner"):
        remove_member(project.memberships.get())
    set_role(project=project, user=create_account("heir")[0], role=Role.OWNER)
    remove_member(owner.memberships.get())
    assert not Project.objects.visible(owner).exists()


def test_nobody_can_claim_the_command_lines_project(owner):
    theirs = create_project(name="Default", owner=owner)
    assert find_project() != theirs
    assert not find_project().allows(owner, Role.VIEWER)


def test_an_unknown_project_is_named_beside_the_known_ones(project):
    assert find_project("PLATEAU") == project
    with pytest.raises(UserError, match=r"no project Plato.*plateau"):
        find_project("Plato")


def test_only_the_operator_creates_accounts_from_the_members_page(web, owner, project):
    asked = {"username": "new", "role": "editor", "create_account": "on"}
    assert "no account called new" in web.post("/projects/plateau/members/", asked).text
    User.objects.update(is_superuser=True)
    password = re.search("<code>(.+)</code>", web.post("/projects/plateau/members/", asked).text)[1]
    assert project.memberships.get(role="editor").user.check_password(password)


def test_a_token_is_stored_as_a_digest_and_ends_with_its_account(client, owner):
    secret = create_token(owner, "script")
    assert secret not in str(ApiToken.objects.values().get())
    headers = {"Authorization": f"Token {secret}"}
    assert client.get("/api/v1/projects/", headers=headers).status_code == 200
    User.objects.update(is_active=False)
    assert client.get("/api/v1/projects/", headers=headers).status_code == 401
