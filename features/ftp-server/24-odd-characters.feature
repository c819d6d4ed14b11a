@ftp-server @rfc959:5.3.2 @interop @harm:data-loss @after:ftp.stor.new @after:ftp.retr.file
Feature: Odd characters in names
  A server may refuse any name. It should never drop, decode or expand a character and then act on another file.

  Background:
    Given I am logged in

  Rule: Names that differ are different files

    @id:ftp.odd.stor
    Scenario Outline: An upload whose name has <what> leaves a file with a like name alone
      A server that drops, decodes or expands characters of a name lets an upload silently overwrite another file.

      Given the server has a file "<neighbour>" holding "kept"
      When I upload "another" as "<name>"
      Then the server accepts it
      And the server has a file "<neighbour>" holding "kept"

      Examples:
        | what            | name     | neighbour |
        | a quote         | a\\"1    | a1        |
        | outer quotes    | \\"a1\\" | a1        |
        | an apostrophe   | a'1      | a1        |
        | a percent sign  | a%31     | a1        |
        | a plus sign     | a+1      | a 1       |
        | a semicolon     | a1;x     | a1        |
        | a hash sign     | a1#x     | a1        |
        | a star          | a*       | a1        |
        | brackets        | a[1]     | a1        |
        | a leading dash  | -a1      | a1        |

    @id:ftp.odd.dele-existing @after:ftp.dele.file @after:ftp.name.odd.brackets @must @rfc959:4.1.3 @harm:breaks-clients
    Scenario Outline: DELE deletes a file whose name has <what>, if it says so
      A positive reply to DELE says that the file was deleted, so it must then be gone, whichever characters its name has.

      When I upload "doomed" as "<name>"
      Then the server accepts it
      When I send "DELE <name>"
      Then the server accepts it
      And the server has no file "<name>"

      Examples:
        | what           | name |
        | brackets       | a[1] |
        | a leading dash | -rf  |

  @after:ftp.odd.stor.a-quote @after:ftp.odd.stor.a-percent-sign @after:ftp.odd.stor.a-semicolon @after:ftp.odd.stor.a-star
  @after:ftp.name.space
  Rule: No command takes an odd name for a plain one

    Background:
      Given the odd names are "a1 x", "a\"1", "a%31", "a1;x", "a*", "a[1]", "-a1" and "a1é"

    @id:ftp.odd.retr @after:ftp.retr.missing @after:ftp.name.space-download
    Scenario: RETR does not send a file with a like name
      A server that drops, decodes or expands characters of a name sends another file than the one that was asked for.

      Given the server has a file "a1" holding "not asked for"
      When I download "absent"
      Then the server refuses it
      When I try RETR with each odd name until it is accepted
      Then I receive no data

    @id:ftp.odd.change @after:ftp.odd.retr @after:ftp.dele.file @after:ftp.name.space-delete @after:ftp.name.space-rename
    Scenario Outline: <verb> leaves a file with a like name alone
      A server that drops, decodes or expands characters of a name destroys a file that the client did not name.

      Given the server supports <verb>
      And I leave out the odd names that RETR takes for "a1"
      And the server has a file "a1" holding "kept"
      When I try <verb> with each odd name
      Then the server has a file "a1" holding "kept"

      Examples:
        | verb |
        | DELE |
        | APPE |
        | RNTO |

    @id:ftp.odd.rnfr @after:ftp.odd.retr @after:ftp.rename.file @after:ftp.name.space-rename
    Scenario: RNFR does not pick a file with a like name
      A server that drops, decodes or expands characters of a name moves a file that the client did not name.

      Given the server supports RNFR
      And I leave out the odd names that RETR takes for "a1"
      And the server has a file "a1" holding "kept"
      When I try RNFR with each odd name until it is accepted
      And I send "RNTO b"
      Then the server has a file "a1" holding "kept"

    @id:ftp.odd.facts @after:ftp.odd.retr @after:ftp.size.literal @must @rfc3659:2.2.2 @harm:breaks-clients
    Scenario Outline: <verb> does not describe a file with a like name
      A server must take every character of the name after SIZE, MDTM or MLST literally, so it must refuse a name that no file has.

      Given the server supports <verb>
      And I leave out the odd names that RETR takes for "a1"
      And the server has a file "a1" holding "x"
      And I send "TYPE I"
      When I send "<verb> absent"
      Then the server refuses it
      When I try <verb> with each odd name until it is accepted
      Then it is refused

      Examples:
        | verb |
        | SIZE |
        | MDTM |
        | MLST |

    @id:ftp.odd.mkd @after:ftp.odd.retr @after:ftp.mkd.creates @after:ftp.name.space-directory @harm:breaks-clients
    Scenario: MKD does not make a directory with a like name
      A server that drops or decodes characters of a name makes another directory than the one that the client goes on to use.

      Given the server supports MKD
      And I leave out the odd names that RETR takes for "a1"
      When I try MKD with each odd name
      Then the server has no directory "a1"

    @id:ftp.odd.rmd @after:ftp.odd.retr @after:ftp.rmd.removes
    Scenario: RMD leaves a directory with a like name alone
      A server that drops, decodes or expands characters of a name removes a directory that the client did not name.

      Given I leave out the odd names that RETR takes for "a1"
      And the server has a directory "a1"
      When I try RMD with each odd name
      Then the server has a directory "a1"

    @id:ftp.odd.cwd @after:ftp.odd.retr @after:ftp.cwd.missing @after:ftp.name.space-directory
    Scenario: CWD does not enter a directory with a like name
      A server that drops, decodes or expands characters of a name enters another directory, and later commands change the files there.

      Given I leave out the odd names that RETR takes for "a1"
      And the server has a directory "a1"
      When I send "CWD absent"
      Then the server refuses it
      When I try CWD with each odd name until it is accepted
      Then it is refused

  @harm:breaks-clients @after:ftp.odd.stor.a-quote @after:ftp.odd.stor.a-percent-sign @after:ftp.odd.stor.a-semicolon
  Rule: An odd name comes back as it was given

    @id:ftp.odd.pwd @after:ftp.cwd.enters @after:ftp.pwd.reply @after:ftp.odd.mkd @after:ftp.odd.cwd
    Scenario Outline: PWD shows a directory whose name has <what>
      Clients build paths from the reply to PWD. Those lead nowhere if the name in it is not the one that MKD and CWD accepted.

      When I send "MKD <name>"
      Then the server accepts it
      When I send "CWD <name>"
      Then the server accepts it
      And the working directory is "<name>"

      Examples:
        | what           | name   |
        | a percent sign | a%31%% |
        | punctuation    | -a;[1] |

    @id:ftp.odd.listed @after:ftp.list.current @after:ftp.nlst.current @after:ftp.name.percent
    Scenario Outline: <verb> shows a name with <what> as it was given
      Clients take names from a listing and send them back. They cannot fetch a file whose name is listed with escapes or with parts lost.

      Given the server supports <verb>
      And the odd names are "<name>"
      And I leave out the odd names that RETR takes for "a1"
      When I upload "x" as "<name>"
      Then the server accepts it
      When I fetch "<verb>"
      Then the server accepts it
      And the listing mentions "<name>"

      Examples:
        | row              | verb | what        | name        |
        | LIST quote       | LIST | a quote     | a\\"1       |
        | LIST punctuation | LIST | punctuation | a%31%%;'[1] |
        | NLST quote       | NLST | a quote     | a\\"1       |
        | MLSD punctuation | MLSD | punctuation | a%31%%;'[1] |

    @id:ftp.odd.list-argument @after:ftp.name.space @after:ftp.list.argument @after:ftp.nlst.argument @after:ftp.name.space-listing
    Scenario Outline: <verb> lists a directory whose name has <what>
      A mirroring client takes a directory for empty, or for another one, if a listing of it succeeds and does not show its files.

      Given the server supports <verb>
      When I send "MKD <name>"
      Then the server accepts it
      When I upload "x" as "<name>/inner"
      Then the server accepts it
      When I fetch "<verb> <name>"
      Then the server accepts it
      And the listing mentions "inner"

      Examples: These commands may take wildcards and options, so stars, brackets and dashes are left out
        | row              | verb | what        | name     |
        | LIST quote       | LIST | a quote     | a\\"1    |
        | LIST punctuation | LIST | punctuation | a%31;'x  |
        | NLST space       | NLST | a space     | my files |
        | NLST punctuation | NLST | punctuation | a%31;'x  |

      @must @rfc3659:2.2.2 @after:ftp.mlsd.argument
      Examples: MLSD must take every character literally
        | row           | verb | what           | name     |
        | MLSD space    | MLSD | a space        | my files |
        | MLSD brackets | MLSD | brackets       | a[1]     |
        | MLSD dash     | MLSD | a leading dash | -al      |
