import click

from soilbook.cli._common import open_project, print_table, project_option


@click.group()
def users() -> None:
    """Manage accounts."""
    from soilbook.runtime.startup import open_installation

    open_installation()


@users.command("list")
def list_users() -> None:
    """List the accounts and their roles."""
    from workspace.models import User

    def roles(user: User) -> str:
        held = [f"{each.role} of {each.project.slug}" for each in user.memberships.all()]
        return ", ".join(["operator"] * user.is_superuser + held)

    everyone = User.objects.order_by("username").prefetch_related("memberships__project")
    print_table(("Account", "Roles"), ((user, roles(user)) for user in everyone))


@users.command()
@click.argument("name")
@click.option("--operator", is_flag=True, help="May see and change every project.")
def add(name: str, operator: bool) -> None:
    """Create an account, and print its random password."""
    from workspace.accounts import create_account

    click.echo(create_account(name, operator=operator)[1])


@users.command()
@click.argument("name")
def password(name: str) -> None:
    """Give an account a new random password, and unlock it."""
    from workspace.accounts import find_user, reset_password

    click.echo(reset_password(find_user(name)))


@users.command()
@click.argument("name")
@click.argument("role", type=click.Choice(["viewer", "editor", "owner"]))
@project_option
def role(name: str, role: str, project: str | None) -> None:
    """Give an account a role in a project."""
    from workspace.accounts import find_user
    from workspace.models import Role
    from workspace.projects import set_role

    membership = set_role(project=open_project(project), user=find_user(name), role=Role(role))
    click.echo(f"{membership.user} has the {role} role in {membership.project}.")


@users.command()
@click.argument("name")
def token(name: str) -> None:
    """Print a new API token for an account."""
    from workspace.accounts import create_token, find_user

    click.echo(create_token(find_user(name), "Made on the command line"))


@click.command()
def projects() -> None:
    """List the projects."""
    open_project(None)
    from workspace.models import Project

    print_table(
        ("Project", "Name", "Networks"),
        (
            (project.slug, project.name, ", ".join(map(str, project.networks.all())))
            for project in Project.objects.prefetch_related("networks")
        ),
    )


COMMANDS = [users, projects]
