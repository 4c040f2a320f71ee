"""A database role that can read the documented views, and nothing else of ours."""

import re
import secrets

from django.db import ProgrammingError, connection, transaction
from psycopg import sql

from workspace.errors import UserError

SQL_VIEWS = ("readings", "stations", "flagged_periods", "decisions")
_MARK = "Reads soilbook's views"


def _is_ours(name: str) -> bool:
    """False if there is no such role. Somebody else's is refused."""
    if not re.fullmatch(r"(?!pg_|public$|none$)[a-z][a-z0-9_]{0,62}", name):
        raise UserError(f"“{name[:70]}” cannot name a role. Use a-z, digits and _, like reader_1.")
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT shobj_description(oid, 'pg_authid') FROM pg_roles WHERE rolname = %s", [name]
        )
        found = cursor.fetchone()
    if found and found[0] != _MARK:
        raise UserError(f"The database has a role {name} for another purpose. Choose another name.")
    return bool(found)


def _run(statements: list[str], name: str, password: str = "") -> None:
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("SELECT current_database(), current_schema()")
        database, schema = cursor.fetchone()
        # Hashed here, so that no server log holds the password.
        hashed = connection.connection.pgconn.encrypt_password(
            password.encode(), name.encode(), b"scram-sha-256"
        )
        words = {
            "role": sql.Identifier(name),
            "database": sql.Identifier(database),
            "schema": sql.Identifier(schema),
            "views": sql.SQL(", ").join(map(sql.Identifier, SQL_VIEWS)),
            "password": sql.Literal(hashed.decode()),
            "mark": sql.Literal(_MARK),
        }
        try:
            for each in statements:
                cursor.execute(sql.SQL(each).format(**words).as_string(connection.connection))
        except ProgrammingError as error:
            raise UserError(
                f"The database refused: {str(error).splitlines()[0]}. "
                "The user in DATABASE_URL needs the right to create roles (CREATEROLE)."
            ) from error


def create_sql_role(name: str) -> str:
    """Returns its password. A role that was made here before gets a new one."""
    password = secrets.token_urlsafe(24)
    creating = [] if _is_ours(name) else ["CREATE ROLE {role}", "COMMENT ON ROLE {role} IS {mark}"]
    granting = [
        "ALTER ROLE {role} LOGIN PASSWORD {password}",
        "ALTER ROLE {role} SET default_transaction_read_only = on",
        "GRANT CONNECT ON DATABASE {database} TO {role}",
        "GRANT USAGE ON SCHEMA {schema} TO {role}",
        "GRANT SELECT ON {views} TO {role}",
    ]
    _run(creating + granting, name, password)
    return password


def drop_sql_role(name: str) -> None:
    if not _is_ours(name):
        raise UserError(f"The database has no role {name}.")
    revoking = [
        "REVOKE ALL ON {views} FROM {role}",
        "REVOKE ALL ON SCHEMA {schema} FROM {role}",
        "REVOKE ALL ON DATABASE {database} FROM {role}",
    ]
    _run([*revoking, "DROP ROLE {role}"], name)
