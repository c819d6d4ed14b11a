@any-client @must @harm:breaks-clients
Feature: Any client with a server that lacks extensions
  A client may try whatever it likes, but a download needs no more than RFC 959 gives.

  @id:client.any.without @rfc959:5.1 @should
  Scenario Outline: A server may lack <case>
    None of these is needed to move a file, so a client should go on when the server does not know it.

    Given the server does not know <verbs>
    When the client downloads the file
    Then the client reports success, and the file is whole

    Examples:
      | case | verbs         |
      | EPSV | EPSV and EPRT |
      | FEAT | FEAT and OPTS |
      | SIZE | SIZE          |
      | MDTM | MDTM          |
      | MLST | MLST and MLSD |
      | REST | REST          |
      | SYST | SYST          |

    @interop
    Examples:
      | case | verbs |
      | PWD  | PWD   |

  @id:client.any.refusal-code @after:client.any.without.epsv @rfc1123:4.1.2.11 @should
  Scenario Outline: A server may refuse what it lacks with <code>
    A client should decide by the first digit of a code, so any of these means that it has to do without.

    Given the server does not know EPSV, EPRT, FEAT, OPTS, SIZE, MDTM and MLST
    And the server answers unknown commands with "<code> Not here."
    When the client downloads the file
    Then the client reports success, and the file is whole

    Examples:
      | code |
      | 502  |
      | 504  |

  @id:client.any.elks @after:client.any.without.epsv @elks:ftp-server @interop
  Scenario Outline: A client <does> a file with a server as small as that of ELKS
    That server knows a dozen commands, and answers all others with 503.

    Given the server knows only USER, PASS, SYST, TYPE, PWD, CWD, PASV, PORT, RETR, STOR, LIST, NLST, DELE, MKD, NOOP and QUIT
    And the server answers unknown commands with "503 Unknown command"
    When the client <does> the file
    Then the client reports success, and the file is whole

    Examples:
      | does      |
      | downloads |
      | uploads   |

  @id:client.any.list-without-mlsd @after:client.any.without.mlst @rfc959:5.1 @should
  Scenario: A directory is listed by a server that lacks MLSD
    MLSD is an extension, so a client should be able to use LIST or NLST in its place.

    Given the server does not know MLST, MLSD and FEAT
    And the server also has a file "pub/alpha.txt"
    When the client lists the directory "pub"
    Then the client reports success
    And the listing shows "alpha.txt"

  @id:client.any.size-refused @rfc3659:4.2
  Scenario: A refusal of SIZE does not mean that the file is missing
    A client must not take a 550 for SIZE as a sign that the file cannot be transferred.

    Given the server answers SIZE with "550 The size is not known."
    When the client downloads the file
    Then the client reports success, and the file is whole

  @id:client.any.mdtm-refused @rfc3659:3.2 @interop
  Scenario Outline: A download does not depend on <case> to MDTM
    The time of a file is only an extra, so a client should fetch the file whatever the server says about it.

    Given the server answers MDTM with "<reply>"
    When the client downloads the file
    Then the client reports success, and the file is whole

    Examples:
      | case                     | reply                      |
      | a refusal                | 550 The time is not known. |
      | an answer with fractions | 213 20200102030405.678     |

  @id:client.any.size-wrong @rfc3659:4 @interop @harm:data-loss
  Scenario Outline: A size that is <case> does not lead to a wrong file
    A file may change between SIZE and RETR. A client may give up then, but only the data connection says where the file ends.

    Given the server answers SIZE with "213 <size>"
    When the client downloads the file
    Then the client reports failure, unless the file is whole

    Examples:
      | case      | size                    |
      | too small | 5000                    |
      | zero      | 0                       |
      | too large | 50000                   |
      | huge      | 99999999999999999999999 |
      | negative  | -1                      |
      | no number | unknown                 |

  @id:client.any.opening-size-wrong @after:client.any.size-wrong.too-small @rfc959:3.4.1 @interop @harm:data-loss
  Scenario: A wrong size in the preliminary reply does not lead to a wrong file
    The number in a 150 is only text. A client may give up if it is wrong, but only the data connection says where the file ends.

    Given the server does not know SIZE and MLST
    And the server starts the transfer with "150 Opening BINARY mode data connection for data.dat (5000 bytes)."
    When the client downloads the file
    Then the client reports failure, unless the file is whole

  @id:client.any.type-refused @after:client.any.binary.downloads @rfc959:4.2 @harm:data-loss
  Scenario: A refusal of binary type does not lead to a damaged file
    A command that is refused has no effect, so a client must not go on as if the server were sending the file exactly.

    Given the file holds "one\ntwo\r\nthree\n"
    And the server answers TYPE with "504 Only ASCII is supported."
    When the client downloads the file
    Then the client reports failure, unless the file is whole

  @id:client.any.cwd-refused @after:client.any.missing @rfc959:4.2 @harm:data-loss
  Scenario: A refusal of CWD does not lead to another directory's file
    A command that is refused has no effect, so a client must not fetch the same name from where it still is.

    Given the file is named "pub/data.dat"
    And the server also has a file "data.dat"
    And the server answers CWD with "550 Permission denied."
    When the client downloads the file
    Then the client reports failure, unless the file is whole
