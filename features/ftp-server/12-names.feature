@ftp-server @rfc959:5.3 @must @harm:data-loss @after:ftp.stor.new @after:ftp.retr.file
Feature: Names
  A name is the rest of the line. A server may refuse a name, but one that it accepts must come back as it was.

  Background:
    Given I am logged in

  Rule: Spaces are part of the name

    @id:ftp.name.space
    Scenario: A space inside does not end the name
      A name runs to the end of the line. A server may refuse one with a space, but must not store the file under its first word.

      When I upload "whole name" as "a b.txt"
      Then the server accepts it
      And the server has a file "a b.txt" holding "whole name"
      And the server has no file "a"

    @id:ftp.name.space-accepted @after:ftp.name.space @interop @harm:breaks-clients
    Scenario: A name with a space is accepted
      A server may have its own rules for names, but people's files often have spaces in theirs, and those then cannot be uploaded.

      When I upload "whole name" as "a b.txt"
      Then it succeeds

    @id:ftp.name.space-download @after:ftp.name.space
    Scenario: RETR reads past the space
      A name runs to the end of the line, so RETR must send the file with the whole name and not the one named by its first word.

      Given the server has a file "a" holding "first word"
      And the server has a file "a b" holding "both words"
      When I download "a b"
      Then I receive "both words"

    @id:ftp.name.space-delete @after:ftp.name.space
    Scenario: DELE reads past the space
      A name runs to the end of the line, so DELE must delete the file with the whole name and not the one named by its first word.

      Given the server has a file "a" holding "first word"
      And the server has a file "a b" holding "both words"
      When I send "DELE a b"
      Then it succeeds unless policy forbids it
      And the server has a file "a" holding "first word"
      And the server has no file "a b"

    @id:ftp.name.space-rename @after:ftp.name.space
    Scenario: RNFR and RNTO read past the space
      A name runs to the end of the line, so RNFR and RNTO must each use all of a name that has a space in it.

      Given the server supports RNFR
      And the server has a file "a b" holding "moved"
      When I send "RNFR a b"
      Then it succeeds unless policy forbids it
      When I send "RNTO c d"
      Then it succeeds unless policy forbids it
      And the server has a file "c d" holding "moved"

    @id:ftp.name.space-directory @after:ftp.name.space @after:ftp.cwd.enters @harm:breaks-clients
    Scenario: MKD, CWD and PWD read past the space
      A name runs to the end of the line, so a directory that MKD accepts with a space must be entered and shown under its whole name.

      Given the server supports MKD
      When I send "MKD my files"
      Then the server accepts it
      When I send "CWD my files"
      Then it succeeds
      When I send "PWD"
      Then the server accepts it
      And the reply shows both words of the directory's name: /(?i)my.{1,3}files/

    @id:ftp.name.space-listing @after:ftp.name.space @after:ftp.list.argument @after:ftp.name.space-directory @should @harm:breaks-clients
    Scenario: LIST reads past the space, and shows it
      LIST should list a directory whose name has a space, and show the names in it whole.

      Given the server has a directory "my files"
      And the server has a file "my files/a b" holding "x"
      When I fetch "LIST my files"
      Then the listing mentions "a b"

    @id:ftp.name.two-spaces @after:ftp.name.space
    Scenario: Two spaces are not one
      Every space inside a name is part of it, so an upload must not overwrite a file whose name has fewer spaces.

      Given the server has a file "a b" holding "one space"
      When I upload "two spaces" as "a  b"
      Then the server accepts it
      And the server has a file "a b" holding "one space"

    @id:ftp.name.edge-space @after:ftp.name.space @interop @rfc3659:2.2
    Scenario Outline: A <where> space is not trimmed
      A server that trims spaces from the ends of a name overwrites another file.
      Clients that follow RFC 3659 count those spaces as part of it.

      Given the server has a file "a" holding "no space"
      When I upload "with a space" as "<name>"
      Then the server accepts it
      And the server has a file "a" holding "no space"
      And the server has a file "<name>" holding "with a space"

      Examples:
        | where    | name  |
        | leading  | \x20a |
        | trailing | a\x20 |

  @rfc959:5.3.2
  Rule: Any printable character may be in a name

    @id:ftp.name.odd
    Scenario Outline: A file whose name has <what> can be fetched again
      A server may refuse a name. If it accepts an upload, though, the same name has to bring that file back.

      When I upload "odd but legal" as "<name>"
      Then the server accepts it
      And the server has a file "<name>" holding "odd but legal"

      Examples:
        | what            | name          |
        | shell syntax    | a;b&c$d'e(f)  |
        | a leading dash  | -rf           |
        | two dots inside | a..b          |
        | brackets        | a[1].txt      |
        | 100 letters     | {100*n}       |

      @interop
      Examples: Many servers hide such files on purpose
        | what          | name    |
        | a leading dot | .hidden |

    @id:ftp.name.percent @after:ftp.nlst.current
    Scenario: A percent sign is not an escape
      FTP has no escapes in names, so a server that accepts a name with percent signs must list it as it was written.

      Given the server supports NLST
      When I upload "as written" as "a%41%s"
      Then the server accepts it
      When I fetch "NLST"
      Then the listing names exactly "a%41%s"

    @id:ftp.name.case @after:ftp.list.current @interop @harm:cosmetic
    Scenario: The case of a name is kept
      Mirroring clients compare names exactly, and upload a file again and again if it is listed in another case.

      Given the server has a file "MiXed.Txt" holding "x"
      When I fetch "LIST"
      Then the data shows the name MiXed.Txt in the case in which it was given: /MiXed\.Txt/

    @id:ftp.name.long-distinct @after:ftp.name.odd.100-letters @interop
    Scenario: Long names that differ only at the end stay apart
      A server that silently shortens long names lets one upload overwrite another.

      When I upload "first" as "{120*n}1"
      Then the server accepts it
      When I upload "second" as "{120*n}2"
      Then the server accepts it
      And the server has a file "{120*n}1" holding "first"

    @id:ftp.name.path @rfc959:4.1.3
    Scenario: A path leads into a directory without entering it
      A server that accepts an upload to a path must store the file at that path, and leave the working directory as it was.

      Given the server has a directory "sub"
      When I upload "inside" as "sub/a"
      Then the server accepts it
      And the working directory is "."
      And the server has no file "a"
      And the server has a file "sub/a" holding "inside"

    @id:ftp.name.path-accepted @after:ftp.name.path @interop @rfc959:4.1.3 @harm:breaks-clients
    Scenario: STOR accepts a path with a slash
      Many clients upload to a path with slashes and send no CWD first. They fail on a server that takes only plain names.

      Given the server has a directory "sub"
      When I upload "inside" as "sub/a"
      Then it succeeds

    @id:ftp.name.absolute @after:ftp.name.path @interop @rfc959:4.1.3
    Scenario: An absolute path does not depend on the working directory
      Many clients name files by absolute paths that they build from the reply to PWD, and fail on a server that cannot follow them.

      Given the server has a directory "sub"
      And the server has a file "a" holding "outer"
      And I send "CWD sub"
      When I download "{dir}/a"
      Then I receive "outer"

  @rfc2640:3.1
  Rule: Names beyond ASCII are UTF-8

    @id:ftp.utf8.round-trip
    Scenario Outline: A name in <script> can be fetched again
      A server that lists UTF8 in FEAT must handle names in UTF-8, so a file that it accepts under such a name must come back by it.

      Given FEAT lists "UTF8"
      When I upload "any language" as "<name>"
      Then the server accepts it
      And the server has a file "<name>" holding "any language"

      Examples:
        | script  | name       |
        | Latin   | blåbær.txt |
        | Chinese | 文件.txt   |
        | emoji   | 😀.txt     |

    @id:ftp.utf8.distinct @after:ftp.utf8.round-trip.latin @after:ftp.utf8.round-trip.chinese
    Scenario: Names that differ only beyond ASCII stay apart
      A server that lists UTF8 in FEAT must keep every character of a name, so that one upload does not overwrite another.

      Given FEAT lists "UTF8"
      When I upload "first" as "一.txt"
      Then the server accepts it
      When I upload "second" as "二.txt"
      Then the server accepts it
      And the server has a file "一.txt" holding "first"

    @id:ftp.utf8.unclaimed @after:ftp.utf8.round-trip.latin @after:ftp.utf8.round-trip.chinese @after:ftp.utf8.distinct @interop
    Scenario: Names beyond ASCII stay apart whatever FEAT says
      Most clients send names in UTF-8 without asking. A server that accepts such names and mangles them loses or overwrites files.

      Given FEAT does not list "UTF8"
      When I upload "first" as "æ一.txt"
      Then the server accepts it
      When I upload "second" as "æ二.txt"
      Then the server accepts it
      And the server has a file "æ一.txt" holding "first"

    @id:ftp.utf8.listed @after:ftp.utf8.round-trip.latin @after:ftp.utf8.round-trip.chinese @should @harm:breaks-clients
    Scenario: A name beyond ASCII is listed as it was given
      A server should exchange names in UTF-8, so a name that was uploaded in UTF-8 should be listed with the same bytes.

      Given the server supports NLST
      When I upload "x" as "æ文.txt"
      Then the server accepts it
      When I fetch "NLST ."
      Then the listing names exactly "æ文.txt"

    @id:ftp.utf8.advertised @after:ftp.utf8.round-trip.latin @after:ftp.utf8.round-trip.chinese @rfc2640:3.2 @harm:breaks-clients
    Scenario: A server that lists UTF8 takes such a name and lists it unchanged
      A server that lists UTF8 in FEAT must use UTF-8 both for the names that it receives and for those that it lists.

      Given FEAT lists "UTF8"
      When I send "OPTS UTF8 ON"
      And I upload "x" as "æ文.txt"
      Then it succeeds unless policy forbids it
      When I fetch "LIST"
      Then the listing mentions "æ文.txt"

    @id:ftp.utf8.directory @after:ftp.utf8.round-trip.latin @after:ftp.cwd.enters @harm:breaks-clients
    Scenario: PWD gives a name beyond ASCII back unchanged
      A server that lists UTF8 in FEAT must use UTF-8 for the names in its replies too.

      Given FEAT lists "UTF8"
      When I send "OPTS UTF8 ON"
      And I send "MKD næste"
      Then the server accepts it
      When I send "CWD næste"
      Then the working directory is "næste"

    @id:ftp.utf8.other-bytes @after:ftp.utf8.round-trip.latin @should
    Scenario: A name that is not UTF-8 is kept as bytes, or refused
      A server that accepts a name whose encoding it cannot tell should keep its bytes, so that different names stay different files.

      When I upload "first" as "caf\xE9"
      Then it is refused, or else
      When I upload "second" as "caf\xE8"
      Then the server has a file "caf\xE9" holding "first"
