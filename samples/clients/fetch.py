"""fetch.py HOST PORT USER PASSWORD PATH FILE: the least that lets "conform check-client" judge a library."""
import ftplib
import sys

host, port, user, password, path, file = sys.argv[1:]
with ftplib.FTP() as ftp, open(file, "wb") as local:
    ftp.connect(host, int(port))
    ftp.login(user, password)
    ftp.retrbinary(f"RETR {path}", local.write)
