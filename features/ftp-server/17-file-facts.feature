@ftp-server @must @harm:breaks-clients @after:ftp.stor.new
Feature: Facts about files
  SIZE, MDTM, MLST and MLSD are read by programs, so their form is fixed.

  Background:
    Given I am logged in

  @rfc3659:4
  Rule: SIZE is the number of bytes that a download would bring

    Background:
      Given the server supports SIZE

    @id:ftp.size.file @basic @harm:data-loss
    Scenario: SIZE in image type gives the length of the file
      A positive reply to SIZE must be one line with 213 and the exact number of bytes that a download would bring.

      Given the server has a file "a" holding 70000 random bytes
      And I send "TYPE I"
      When I send "SIZE a"
      Then it succeeds unless policy forbids it
      And the reply is 213
      And the reply shows the size 70000 and nothing else: /\A2\d\d 0*70000\z/

    @id:ftp.size.empty @after:ftp.size.file
    Scenario: An empty file has the size 0
      A positive reply to SIZE must give the exact number of bytes, which for an empty file is 0.

      Given the server has a file "a" holding ""
      And I send "TYPE I"
      When I send "SIZE a"
      Then it succeeds unless policy forbids it
      And the reply shows the size 0 and nothing else: /\A2\d\d 0+\z/

    @id:ftp.size.text @after:ftp.size.file @after:ftp.ascii.download @harm:data-loss
    Scenario: SIZE in ASCII type counts the CRs, or is refused
      A server may refuse SIZE in ASCII type. If it gives a number, that must be exactly how many bytes the download brings.

      Given the server has a file "a" holding "one\ntwo\nthree\n"
      And I send "TYPE A"
      When I send "SIZE a"
      Then the server accepts it
      And the reply shows a number of bytes: /(?<size>\d+)\z/
      When I download "a"
      Then the server accepts it
      And I receive {size} bytes in all

    @id:ftp.size.fresh @after:ftp.size.file @after:ftp.stor.replace @harm:data-loss
    Scenario: SIZE follows a change to the file
      SIZE must give the exact size that the file has now, and not one from before it was replaced.

      Given the server has a file "a" holding "0123456789"
      And I send "TYPE I"
      And I send "SIZE a"
      When I upload "012" as "a"
      Then the server accepts it
      When I send "SIZE a"
      Then it succeeds unless policy forbids it
      And the reply shows the new size 3 and nothing else: /\A2\d\d 0*3\z/

    @id:ftp.size.path @after:ftp.size.file @after:ftp.name.space
    Scenario: SIZE takes a path with spaces
      The name after SIZE runs to the end of the line, so a server must give the size of the file with that whole name.

      Given the server has a directory "sub"
      And the server has a file "sub/a b" holding "12345"
      And I send "TYPE I"
      When I send "SIZE sub/a b"
      Then it succeeds unless policy forbids it
      And the reply shows the size 5 and nothing else: /\A2\d\d 0*5\z/

    @id:ftp.size.missing @rfc3659:4.1
    Scenario: A file that does not exist has no size
      A server must refuse SIZE of a file that does not exist, normally with 550.

      Given I send "TYPE I"
      When I send "SIZE absent"
      Then the reply is 550 or 450

    @id:ftp.size.directory @after:ftp.size.missing @should @rfc3659:4.2
    Scenario: A directory has no size
      A server should refuse SIZE of something that cannot be downloaded. Clients use that to tell a directory from a file.

      Given the server has a directory "sub"
      And I send "TYPE I"
      When I send "SIZE sub"
      Then it is refused

    @id:ftp.size.literal @after:ftp.size.missing @rfc3659:2.2.2
    Scenario: SIZE does not expand a wildcard
      A server must take the name after SIZE literally, and not as a pattern that matches other files.

      Given the server has a file "alpha" holding "x"
      And I send "TYPE I"
      When I send "SIZE al*"
      Then it is refused

    @id:ftp.huge.size @slow @after:ftp.size.file @after:ftp.huge.round-trip @harm:data-loss
    Scenario: SIZE is exact for a file of more than 4 GiB
      A positive reply to SIZE must give the exact number of bytes, even if that does not fit in 32 bits.

      Given the server has a file "a" holding 4 GiB of random bytes + "end"
      And I send "TYPE I"
      When I send "SIZE a"
      Then it succeeds unless policy forbids it
      And the reply shows the size 4294967299 and nothing else: /\A2\d\d 0*4294967299\z/

  @rfc3659:3
  Rule: MDTM is the time of the last change, in UTC

    Background:
      Given the server supports MDTM

    @id:ftp.mdtm.file @rfc3659:3.1
    Scenario: MDTM gives fourteen digits on one line
      A positive reply to MDTM must be one line with 213 and a time of the form YYYYMMDDHHMMSS, with or without a fraction.

      Given the server has a file "a" holding "x"
      When I send "MDTM a"
      Then it succeeds unless policy forbids it
      And the reply is 213
      And the reply shows a time and nothing else: /\A2\d\d (?<time>\S+)\z/
      And the time "{time}" is valid

    @id:ftp.mdtm.utc @after:ftp.mdtm.file @should @rfc3659:2.3 @harm:data-loss
    Scenario: A file that was just written has the present time
      MDTM gives times in UTC, so a new file should have the present time in UTC.
      A server whose clock is wrong looks the same as one that uses local time.

      Given the server has a file "a" holding "x"
      When I send "MDTM a"
      Then the server accepts it
      And the reply shows a time of fourteen digits: /(?<time>\d{14})/
      And the time "{time}" is the present in UTC

    @id:ftp.mdtm.steady @after:ftp.mdtm.file @rfc3659:3.1 @harm:data-loss
    Scenario: Neither time passing nor a download changes the time of a file
      MDTM must give the time of the file's last change, which neither waiting nor a download alters.

      Given the server has a file "a" holding "x"
      When I send "MDTM a"
      Then the server accepts it
      And the reply shows a time of fourteen digits: /(?<time>\d{14})/
      When I wait 1050 ms
      And I download "a"
      And I send "MDTM a"
      Then the reply shows the same time as before: /{time}/

    @id:ftp.mdtm.follows @slow @after:ftp.mdtm.file @after:ftp.stor.replace @should @rfc3659:3.1 @harm:data-loss
    Scenario: An upload changes the time of a file
      MDTM should give a new time once a file has been replaced, as far as the server's clock can tell the two moments apart.

      Given the server has a file "a" holding "x"
      When I send "MDTM a"
      Then the server accepts it
      And the reply shows a time of fourteen digits: /(?<time>\d{14})/
      When I wait 3 seconds
      And I upload "y" as "a"
      Then the server accepts it
      When I send "MDTM a"
      Then the reply shows no time from before the upload: /{time}/

    @id:ftp.mdtm.missing @rfc3659:3.1
    Scenario: A file that does not exist has no time
      A server must refuse MDTM of a file that does not exist, normally with 550.

      When I send "MDTM absent"
      Then the reply is 550 or 450

    @id:ftp.mdtm.numeric-name @after:ftp.mdtm.file @after:ftp.name.space @should @rfc3659:3.1
    Scenario: A name that begins like a time is still a name
      All that follows MDTM is the name, so a server should not take leading digits for a time that it is to set.

      Given the server has a file "20010203040506 a" holding "x"
      When I send "MDTM 20010203040506 a"
      Then the reply shows a time of fourteen digits straight after the code: /\A2\d\d \d{14}/

  @rfc3659:7.2
  Rule: MLST describes one object on the control connection

    Background:
      Given the server supports MLST

    @id:ftp.mlst.form
    Scenario: MLST gives one entry behind one space, each fact ended by a semicolon
      The entry in a reply to MLST must be a space, facts that each end in a semicolon, one more space, and the name.

      Given the server has a file "alpha" holding "12345"
      When I send "MLST alpha"
      Then it succeeds unless policy forbids it
      And the reply is 250
      And every entry is well formed

    @id:ftp.mlst.name @after:ftp.mlst.form @should @rfc3659:7.3.1
    Scenario: MLST gives the name that it was asked about
      The entry in a reply to MLST should have the name that the client gave, or the full path of the same file.

      Given the server has a file "alpha" holding "12345"
      When I send "MLST alpha"
      Then the listing names exactly "alpha"

    @id:ftp.mlst.file @after:ftp.mlst.form @rfc3659:7.5.1 @harm:breaks-clients
    Scenario: MLST gives a file the type "file"
      If MLST gives the type fact for an ordinary file, its value must be "file".

      Given the server has a file "alpha" holding "x"
      When I send "MLST alpha"
      Then the type fact of "alpha" shows the value file: /(?i)^file$/

    @id:ftp.mlst.size @after:ftp.mlst.form @should @rfc3659:7.5.7
    Scenario: MLST gives the size of a file
      The size fact of MLST may be approximate, but it should be as exact as the server can easily make it.

      Given the server has a file "alpha" holding 70000 random bytes
      When I send "MLST alpha"
      Then the size fact of "alpha" shows the size 70000: /^0*70000$/

    @id:ftp.mlst.directory @after:ftp.mlst.form @rfc3659:7.5.1
    Scenario: MLST describes a directory and does not list it
      MLST of a directory must describe the directory itself, with a directory's type, and not the files in it.

      Given the server has a directory "sub"
      And the server has a file "sub/inner" holding "x"
      When I send "MLST sub"
      Then the listing does not mention "inner"
      And the type fact of "sub" shows the value dir or cdir: /(?i)^c?dir$/

    @id:ftp.mlst.current @after:ftp.mlst.form @rfc3659:7.1
    Scenario: MLST without an argument describes the working directory
      MLST without an argument must describe the working directory itself.

      When I send "MLST"
      Then the type fact of "" shows the value dir or cdir: /(?i)^c?dir$/

    @id:ftp.mlst.missing @rfc3659:7.2.1
    Scenario: MLST of a name that does not exist is refused
      A server must refuse MLST of a name that does not exist, normally with 550.

      When I send "MLST absent"
      Then the reply is 550, 501 or 450

    @id:ftp.mlst.modify @after:ftp.mlst.form @after:ftp.mdtm.file @rfc3659:7.5.3
    Scenario: The modify fact agrees with MDTM
      The modify fact and MDTM both give the time of a file's last change in UTC, so they must agree.

      Given the server supports MDTM
      And the server has a file "alpha" holding "x"
      When I send "MDTM alpha"
      Then the server accepts it
      And the reply shows a time of fourteen digits: /(?<time>\d{14})/
      When I send "MLST alpha"
      Then the modify fact of "alpha" shows the time that MDTM gave: /^{time}/

    @id:ftp.mlst.perm @after:ftp.mlst.form @should @rfc3659:7.5.5
    Scenario: The perm fact of a file that can be fetched says so
      The perm fact should reflect what the user may do, so a file that can be downloaded should have the letter r in it.

      Given the server has a file "alpha" holding "x"
      When I send "MLST alpha"
      Then the perm fact of "alpha" shows letters that include r: /(?i)^[a-z]*r[a-z]*$/

    @id:ftp.mlst.unique @after:ftp.mlst.form @should @rfc3659:7.5.2 @harm:data-loss
    Scenario: Different files have different unique facts
      Different files should have different values of the unique fact, since clients fetch only one of the names that share a value.

      Given the server has a file "alpha" holding "x"
      And the server has a file "beta" holding "x"
      When I send "MLST alpha"
      Then the unique fact of "alpha" shows a value that is not empty: /(?<token>.+)/
      When I send "MLST beta"
      Then the unique fact of "beta" shows no repeat of the value that alpha has: /^{token}$/

  @rfc3659:7.2
  Rule: MLSD lists a directory on a data connection

    Background:
      Given the server supports MLSD

    @id:ftp.mlsd.form @basic
    Scenario: MLSD gives an entry to a line, each fact ended by a semicolon
      Each line of MLSD must be facts that each end in a semicolon, one space, and the name, with no headings or blank lines.

      Given the server has a file "alpha" holding "x"
      And the server has a directory "sub"
      When I fetch "MLSD"
      Then it succeeds unless policy forbids it
      And every entry is well formed

    @id:ftp.mlsd.names @basic @after:ftp.mlsd.form @rfc3659:7.1
    Scenario: MLSD names everything in the working directory
      MLSD without an argument must list the files and directories in the working directory, each under its own name.

      Given the server has a file "alpha" holding "x"
      And the server has a directory "sub"
      When I fetch "MLSD"
      Then the listing names exactly "alpha" and "sub"

    @id:ftp.mlsd.facts @after:ftp.mlsd.form @after:ftp.mlsd.names @rfc3659:7.5.1 @harm:breaks-clients
    Scenario: MLSD tells files from directories
      If MLSD gives the type fact, its value must be "file" for an ordinary file and "dir" for a subdirectory.

      Given the server has a file "alpha" holding "x"
      And the server has a directory "sub"
      When I fetch "MLSD"
      Then the type fact of "alpha" shows the value file: /(?i)^file$/
      And the type fact of "sub" shows the value dir: /(?i)^dir$/

    @id:ftp.mlsd.size @after:ftp.mlsd.form @after:ftp.mlsd.names @after:ftp.mlst.size @should @rfc3659:7.5.7
    Scenario: MLSD gives the size of a file
      The size fact of MLSD may be approximate, but it should be as exact as the server can easily make it.

      Given the server has a file "alpha" holding 70000 random bytes
      When I fetch "MLSD"
      Then the size fact of "alpha" shows the size 70000: /^0*70000$/

    @id:ftp.mlsd.argument @after:ftp.mlsd.names @rfc3659:7.1
    Scenario: MLSD of a directory lists that directory
      MLSD with the name of a directory must list what is in that directory.

      Given the server has a file "outer" holding "x"
      And the server has a directory "sub"
      And the server has a file "sub/inner" holding "x"
      When I fetch "MLSD sub"
      Then the listing names exactly "inner"

    @id:ftp.mlsd.unqualified @after:ftp.mlsd.argument @should @rfc3659:7.3.1
    Scenario: The names from MLSD do not carry the directory
      The entries of MLSD should have plain names, without the path of the directory that is listed.

      Given the server has a directory "sub"
      And the server has a file "sub/inner" holding "x"
      When I fetch "MLSD sub"
      Then the data shows no directory in front of the name: /\/inner/

    @id:ftp.mlsd.empty @after:ftp.mlsd.names
    Scenario: MLSD of an empty directory names nothing
      MLSD of an empty directory must succeed, with no entries other than those for the directory itself and its parent.

      Given the server has a directory "sub"
      When I fetch "MLSD sub"
      Then the listing names nothing

    @id:ftp.mlsd.odd-name @after:ftp.mlsd.names @after:ftp.name.space
    Scenario: A name with spaces and semicolons follows the facts unchanged
      All that follows the first space in an entry of MLSD is the name, so a server must send it unchanged.

      Given the server has a file "a b;c=d; e" holding "x"
      When I fetch "MLSD"
      Then the listing names exactly "a b;c=d; e"

    @id:ftp.mlsd.line-ends @after:ftp.mlsd.form
    Scenario: Every line of MLSD ends in CRLF, in image type too
      Every entry of MLSD must end in one CRLF, whatever type is in force.

      Given the server has a file "alpha" holding "x"
      And I send "TYPE I"
      When I fetch "MLSD"
      Then the data shows CRLF at the end of the last line: /\r\n\z/
      And the data shows no bare line feed or doubled carriage return: /(?<!\r)\n|\r\r/

    @id:ftp.mlsd.keeps-type @after:ftp.mlsd.form @after:ftp.ascii.download @harm:data-loss
    Scenario: MLSD leaves the type as it was
      MLSD sends its data as 8-bit bytes whatever the type is, and must not change the type for later transfers.

      Given I send "TYPE A"
      And I upload "one\r\n" as "a"
      And I fetch "MLSD"
      When I download "a"
      Then I receive "one\r\n"

    @id:ftp.mlsd.file @rfc3659:7.2.1 @harm:cosmetic
    Scenario: MLSD of a file is refused with 501
      A server must refuse MLSD of something that is not a directory, and the code for that is 501.

      Given the server has a file "alpha" holding "x"
      When I fetch "MLSD alpha"
      Then the reply is 501

    @id:ftp.mlsd.missing @rfc3659:7.2.1
    Scenario: MLSD of a directory that does not exist is refused
      A server must refuse MLSD of a name that does not exist, normally with 550.

      When I fetch "MLSD absent"
      Then the reply is 550, 501 or 450

    @id:ftp.mlsd.long @after:ftp.mlsd.names @after:ftp.list.long @harm:data-loss
    Scenario: A long MLSD is complete
      MLSD must list all of a directory, with each entry once, however long the listing is.

      Given the server has 150 directories named "dir" and a number
      When I fetch "MLSD"
      Then the listing has 150 lines that show one of the numbered directories: /(?i)[ \/]dir\d{3}$/

  @rfc3659:7.9 @after:ftp.mlst.form
  Rule: OPTS MLST selects the facts

    Background:
      Given FEAT lists "MLST"
      And the server supports MLST
      And the server has a file "alpha" holding "x"

    @id:ftp.facts.feature @rfc3659:7.8 @harm:cosmetic
    Scenario: FEAT names the facts, each ended by a semicolon
      On the MLST line of FEAT, the name of each fact must be followed by a semicolon, the last one too.

      When I send "FEAT"
      Then the reply shows an MLST line on which each fact ends in a semicolon: /(?i)MLST( ([^ ;]+;)+)? *$/

    @id:ftp.facts.select
    Scenario: Only the selected facts are given
      After it has accepted OPTS MLST, a server must not give facts that the client did not select.

      When I send "OPTS MLST size;"
      Then the server accepts it
      When I send "MLST alpha"
      Then no entry has a fact other than "size"

    @id:ftp.facts.accepted @should @rfc3659:7.9.1
    Scenario: The reply to OPTS MLST repeats the selection
      A server should answer OPTS MLST with "200 MLST OPTS" and those of the selected facts that it will now give.

      When I send "OPTS MLST type;"
      Then the reply shows the code 200 with the words MLST OPTS and the type fact alone: /(?i)^200[ -]MLST OPTS type;$/

    @id:ftp.facts.select-mlsd @after:ftp.facts.select
    Scenario: The selection applies to MLSD too
      After it has accepted OPTS MLST, a server must leave the facts that were not selected out of MLSD as well.

      Given the server supports MLSD
      When I send "OPTS MLST type;"
      Then the server accepts it
      When I fetch "MLSD"
      Then no entry has a fact other than "type"

    @id:ftp.facts.unknown @after:ftp.facts.accepted @should
    Scenario: A fact that the server lacks is left out, which is no error
      A server should accept an OPTS MLST that names a fact it does not have, and leave that fact out of its reply.

      When I send "OPTS MLST type;x.unheard;"
      Then it succeeds
      And the reply shows no mention of the unknown fact: /(?i)x\.unheard/

    @id:ftp.facts.none @waived-as-warning @after:ftp.facts.select
    Scenario: With no fact selected, the space before the name remains
      After OPTS MLST with no facts, an entry of MLST must have no facts and exactly two spaces before the name.

      When I send "OPTS MLST"
      Then the server accepts it
      When I send "MLST alpha"
      Then every inner line of the reply shows exactly two spaces before the name: /^  \S/

    @id:ftp.facts.starred @after:ftp.facts.select @should @rfc3659:7.8 @harm:cosmetic
    Scenario: FEAT stars only the selected facts
      After OPTS MLST, the MLST line of FEAT should have an asterisk only on the facts that are now selected.

      When I send "OPTS MLST type;"
      Then the server accepts it
      When I send "FEAT"
      Then the reply shows no asterisk on the size or modify fact: /(?i)MLST .*(size|modify)\*/

  @rfc3659:6.2
  Rule: A server that lists TVFS takes paths in every command

    Background:
      Given FEAT lists "TVFS"
      And the server has a directory "sub"
      And the server has a directory "sub/deep"

    @id:ftp.tvfs.relative @after:ftp.retr.file
    Scenario: A relative path leads through two directories
      A server that lists TVFS in FEAT must accept names of directories joined by slashes as a path from the working directory.

      When I upload "down there" as "sub/deep/a"
      Then it succeeds
      When I send "CWD sub/deep"
      And I download "a"
      Then I receive "down there"

    @id:ftp.tvfs.absolute @after:ftp.retr.file
    Scenario: A fully qualified path works from anywhere
      A server that lists TVFS in FEAT must follow a path that begins with a slash from the root, whatever the working directory is.

      Given I send "CWD sub/deep"
      When I upload "up there" as "{dir}/a"
      Then it succeeds
      And the server has a file "a" holding "up there"
