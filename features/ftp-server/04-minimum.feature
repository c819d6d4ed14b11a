@ftp-server @rfc1123:4.1.2.13 @must @harm:breaks-clients
Feature: The commands that every server has
  RFC 1123 widened the minimum of RFC 959, so that a client can count on more than storing and fetching.
  Scenarios about a missing command are skipped, so it is reported here and nowhere else.

  @id:ftp.minimum @basic
  Scenario Outline: <verb> is implemented
    This command is in the minimum set that clients count on. A server may lack it only if its file system or operating system cannot do it.

    Then the server implements <verb>

    Examples:
      | verb |
      | PASV |
      | RETR |
      | STOR |
      | LIST |
      | NLST |
      | SYST |
      | STAT |
      | HELP |

    @should
    Examples: A file system without directories, or whose files cannot be changed, excuses these
      | verb |
      | APPE |
      | RNFR |
      | DELE |
      | CWD  |
      | CDUP |
      | MKD  |
      | RMD  |
      | PWD  |

  @id:ftp.minimum-port @basic @should
  Scenario: PORT is implemented
    A server should have PORT. It is in the minimum set, but switching active mode off is an accepted defence against the bounce attack.

    Then the server implements PORT
