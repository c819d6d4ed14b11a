"""ftplib_client.py get|put|list|resume plain|tls HOST PORT USER PASSWORD PATH [FILE]: Python's ftplib, for "conform check-client"."""
import ftplib
import os
import ssl
import sys


def get(ftp, path, file):
    # The old file stays until the new one is whole.
    with open(f"{file}.part", "wb") as local:
        ftp.retrbinary(f"RETR {path}", local.write)
    os.replace(f"{file}.part", file)


def put(ftp, path, file):
    with open(file, "rb") as local:
        ftp.storbinary(f"STOR {path}", local)


def show(ftp, path):
    ftp.dir(path)


def resume(ftp, path, file):
    with open(file, "ab") as local:
        ftp.retrbinary(f"RETR {path}", local.write, rest=local.tell())


errand, security, host, port, user, password, *names = sys.argv[1:]
# The default context checks certificates, and finds the run's authority through SSL_CERT_FILE.
with ftplib.FTP_TLS(context=ssl.create_default_context()) if security == "tls" else ftplib.FTP() as session:
    session.connect(host, int(port))
    session.login(user, password)
    if security == "tls":
        session.prot_p()
    {"get": get, "put": put, "list": show, "resume": resume}[errand](session, *names)
