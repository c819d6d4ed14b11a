@ftp-server @rfc959:4.1.3 @must @harm:data-loss @after:ftp.stor.new @after:ftp.retr.file
Feature: Deleting, renaming and appending
  Each of these changes exactly the file that it names, or is refused and changes nothing.

  Background:
    Given I am logged in

  Rule: DELE deletes one file

    Background:
      Given the server supports DELE

    @id:ftp.dele.file @elks:ftp-server @rfc959:4.1.3
    Scenario: The file is gone and its neighbour is not
      Given the server has a file "a" holding "doomed"
      And the server has a file "ab" holding "kept"
      When I send "DELE a"
      Then it succeeds unless policy forbids it
      And the reply is 250
      And the server has no file "a"
      And the server has a file "ab" holding "kept"

    @id:ftp.dele.missing @rfc959:5.4 @harm:breaks-clients
    Scenario: A file that does not exist
      When I send "DELE absent"
      Then the reply is 550 or 450

    @id:ftp.dele.directory @interop
    Scenario: A directory with files in it is not deleted
      Given the server has a directory "sub"
      And the server has a file "sub/a" holding "kept"
      When I send "DELE sub"
      Then it is refused
      And the server has a file "sub/a" holding "kept"

    @id:ftp.dele.path @after:ftp.dele.file
    Scenario: A path picks the file in that directory
      Given the server has a directory "sub"
      And the server has a file "a" holding "outer"
      And the server has a file "sub/a" holding "inner"
      When I send "DELE sub/a"
      Then it succeeds unless policy forbids it
      And the server has a file "a" holding "outer"
      And the server has no file "sub/a"

    @id:ftp.dele.after-cwd @after:ftp.dele.file @after:ftp.cwd.enters
    Scenario: A name is relative to the working directory
      Given the server has a directory "sub"
      And the server has a file "a" holding "outer"
      And the server has a file "sub/a" holding "inner"
      And I send "CWD sub"
      When I send "DELE a"
      Then it succeeds unless policy forbids it
      And the server has a file "a" holding "outer"
      And the server has no file "sub/a"

    @id:ftp.dele.reuse @after:ftp.dele.file
    Scenario: The name can be used again
      Given the server has a file "a" holding "the first and longer life"
      And I send "DELE a"
      When I upload "second life" as "a"
      Then it succeeds
      And the server has a file "a" holding "second life"

  Rule: RNFR and RNTO rename together

    Background:
      Given the server supports RNFR

    @id:ftp.rename.file
    Scenario: The content moves to the new name
      Given the server has a file "old" holding "moved"
      When I send "RNFR old"
      Then it succeeds unless policy forbids it
      And the reply is 350
      When I send "RNTO new"
      Then it succeeds unless policy forbids it
      And the reply is 250
      And the server has a file "new" holding "moved"
      And the server has no file "old"

    @id:ftp.rename.lower-case @after:ftp.rename.file @after:ftp.case.verb.lower @rfc959:5.3 @harm:breaks-clients
    Scenario: In lower case
      Given the server has a file "old" holding "moved"
      When I send "rnfr old"
      Then it succeeds unless policy forbids it
      And the reply is 3xx
      When I send "rnto new"
      Then it succeeds unless policy forbids it
      And the server has a file "new" holding "moved"

    @id:ftp.rename.directory @after:ftp.rename.file
    Scenario: A directory moves with its files
      Given the server has a directory "old"
      And the server has a file "old/a" holding "moved"
      When I send "RNFR old"
      Then the server accepts it
      When I send "RNTO new"
      Then the server accepts it
      And the server has a file "new/a" holding "moved"

    @id:ftp.rename.across @after:ftp.rename.file
    Scenario: Into another directory
      Given the server has a directory "sub"
      And the server has a file "a" holding "moved"
      And I send "RNFR a"
      When I send "RNTO sub/b"
      Then the server accepts it
      And the server has a file "sub/b" holding "moved"
      And the server has no file "a"

    @id:ftp.rename.over-file @after:ftp.rename.file
    Scenario: Onto a file, which is replaced if the rename succeeds
      Given the server has a file "old" holding "moved"
      And the server has a file "new" holding "the earlier and longer content"
      And I send "RNFR old"
      When I send "RNTO new"
      Then the server accepts it
      And the server has a file "new" holding "moved"

    @id:ftp.rename.same-name @after:ftp.rename.file
    Scenario: Onto itself, which must not lose the file
      Given the server has a file "a" holding "kept"
      And I send "RNFR a"
      When I send "RNTO a"
      Then the server has a file "a" holding "kept"

    @id:ftp.rename.into-nowhere @after:ftp.rename.file
    Scenario: Into a directory that does not exist
      Given the server has a file "a" holding "kept"
      And I send "RNFR a"
      When I send "RNTO absent/a"
      Then it is refused, or else
      And the server has a file "absent/a" holding "kept"

    @id:ftp.rename.refusal-keeps @after:ftp.rename.file
    Scenario: A rename that is refused leaves both names as they were
      Given the server has a file "a" holding "kept"
      And the server has a file "b" holding "in the way"
      And I send "RNFR a"
      When I send "RNTO b/a"
      Then the server has a file "b" holding "in the way"

    @id:ftp.rename.below-file @after:ftp.rename.file @after:ftp.rename.refusal-keeps @interop
    Scenario: new
      Given the server has a file "a" holding "kept"
      And the server has a file "b" holding "in the way"
      And I send "RNFR a"
      When I send "RNTO b/a"
      Then it is refused
      And the server has a file "a" holding "kept"

    @id:ftp.rename.missing-early @interop @rfc959:5.4 @harm:cosmetic
    Scenario: RNFR of a file that does not exist is refused at once
      When I send "RNFR absent"
      Then the reply is 550 or 450

    @id:ftp.rename.missing
    Scenario: At the latest, RNTO finds that there is nothing to rename
      Given the server has a file "b" holding "kept"
      When I send "RNFR absent"
      And I send "RNTO b"
      Then it is refused
      And the server has a file "b" holding "kept"

    @id:ftp.rename.no-source @rfc959:5.4 @harm:breaks-clients
    Scenario: RNTO without RNFR is out of sequence
      When I send "RNTO new"
      Then the reply is 503

    @id:ftp.rename.once @after:ftp.rename.file @after:ftp.rename.no-source
    Scenario: One RNFR serves one RNTO
      Given the server has a file "a" holding "first"
      And I send "RNFR a"
      And I send "RNTO b"
      And the server has a file "a" holding "second"
      When I send "RNTO c"
      Then it is refused
      And the server has no file "c"

    @id:ftp.rename.latest @after:ftp.rename.file
    Scenario: A second RNFR does not leave the first in force
      Given the server has a file "a" holding "first"
      And the server has a file "b" holding "second"
      And I send "RNFR a"
      When I send "RNFR b"
      Then the server accepts it
      When I send "RNTO c"
      Then the server has a file "a" holding "first"

    @id:ftp.rename.stale @after:ftp.rename.file @after:ftp.rename.no-source @interop
    Scenario: An RNFR does not outlive the commands that follow it
      Given the server has a file "a" holding "kept"
      And I send "RNFR a"
      When I send "PWD"
      And I send "TYPE I"
      And I send "RNTO b"
      Then it is refused

  Rule: APPE adds to the end

    Background:
      Given the server supports APPE

    @id:ftp.appe.existing
    Scenario: The old content stays in front
      Given the server has a file "a" holding "first, "
      When I upload "second" with "APPE a"
      Then it succeeds unless policy forbids it
      And the server has a file "a" holding "first, second"

    @id:ftp.appe.new @after:ftp.appe.existing
    Scenario: A file that does not exist is created
      Given the server has a file "other" holding "x"
      And I upload "y" with "APPE other"
      When I upload "brand new" with "APPE a"
      Then it succeeds
      And the server has a file "a" holding "brand new"

    @id:ftp.appe.large @after:ftp.appe.existing @after:ftp.binary.every-byte
    Scenario: Binary data, added twice
      Given the server has a file "a" holding 30001 random bytes
      When I upload 40000 random bytes from offset 30001 with "APPE a"
      Then it succeeds unless policy forbids it
      When I upload 9 random bytes from offset 70001 with "APPE a"
      Then it succeeds
      And the server has a file "a" holding 70010 random bytes

    @id:ftp.appe.nothing @after:ftp.appe.existing @after:ftp.stor.empty
    Scenario: Adding nothing changes nothing
      Given the server has a file "a" holding "kept"
      When I upload "" with "APPE a"
      Then it succeeds unless policy forbids it
      And the server has a file "a" holding "kept"

    @id:ftp.appe.text @after:ftp.appe.existing @after:ftp.ascii.round-trip @after:ftp.ascii.download
    Scenario: Lines of text
      Given I send "TYPE A"
      And I upload "one\r\n" as "a"
      When I upload "two\r\n" with "APPE a"
      Then the server accepts it
      When I download "a"
      Then I receive "one\r\ntwo\r\n"

    @id:ftp.appe.then-stor @after:ftp.appe.existing @after:ftp.stor.replace
    Scenario: A later STOR replaces again
      Given the server has a file "a" holding "first, "
      And I upload "second" with "APPE a"
      When I upload "new" as "a"
      Then the server accepts it
      And the server has a file "a" holding "new"

    @id:ftp.appe.missing-directory @after:ftp.stor.missing-directory
    Scenario: Into a directory that does not exist
      When I upload "lost?" with "APPE absent/a"
      Then it is refused, or else
      And the server has a file "absent/a" holding "lost?"

  @rfc1123:4.1.2.9
  Rule: STOU picks a name and tells it

    Background:
      Given the server supports STOU

    @id:ftp.stou.names @harm:breaks-clients
    Scenario: The 125 or 150 has the name after "FILE:"
      When I upload "unique" with "STOU"
      Then it succeeds unless policy forbids it
      And the preliminary reply matches /^1\d\d[ -]FILE: \S/

    @id:ftp.stou.fetch @after:ftp.stou.names
    Scenario: That name holds the data
      When I upload "unique" with "STOU"
      Then the server accepts it
      And the preliminary reply matches /FILE: (?<name>.+)/
      And the server has a file "{name}" holding "unique"

    @id:ftp.stou.twice @after:ftp.stou.names @after:ftp.stou.fetch @rfc959:4.1.3
    Scenario: A second upload gets another name
      When I upload "first" with "STOU"
      Then the server accepts it
      And the preliminary reply matches /FILE: (?<name>.+)/
      When I upload "second" with "STOU"
      Then it succeeds
      And the server has a file "{name}" holding "first"

    @id:ftp.stou.suggestion @after:ftp.stou.names @interop
    Scenario: A name that the client suggests, as BSD's does, is not overwritten
      Given the server has a file "a" holding "kept"
      When I upload "another" with "STOU a"
      Then the server has a file "a" holding "kept"
