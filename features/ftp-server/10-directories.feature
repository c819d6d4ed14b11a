@ftp-server @rfc959:4.1.3 @must @harm:breaks-clients
Feature: Directories
  A session has a working directory, which relative names start from. Paths here are in the Unix form.

  Background:
    Given I am logged in

  @rfc959:appendix-ii
  Rule: PWD and MKD name a directory in double quotes

    @id:ftp.pwd.reply @elks:ftp-server @rfc959:4.1.3
    Scenario: PWD
      Given the server supports PWD
      When I send "PWD"
      Then it succeeds unless policy forbids it
      And the reply is 257

    @id:ftp.pwd.name-first @after:ftp.pwd.reply @should
    Scenario: The name comes straight after the code
      Given the server supports PWD
      When I send "PWD"
      Then the server accepts it
      And the reply matches /^2\d\d[ -]"([^"]|"")+"/

    @id:ftp.mkd.creates @elks:ftp-server @rfc959:4.1.3
    Scenario: MKD makes a directory
      Given the server supports MKD
      When I send "MKD sub"
      Then it succeeds unless policy forbids it
      And the server has a directory "sub"

    @id:ftp.mkd.reply @after:ftp.mkd.creates
    Scenario: MKD says what it made
      Given the server supports MKD
      When I send "MKD sub"
      Then the server accepts it
      And the reply is 257
      And the reply matches /(?i)sub/

    @id:ftp.mkd.absolute @after:ftp.mkd.creates @after:ftp.mkd.reply @should @harm:cosmetic
    Scenario: It gives the absolute path
      Given the server supports MKD
      When I send "MKD sub"
      Then the server accepts it
      And the reply names the directory "sub"

    @id:ftp.pwd.quote @after:ftp.pwd.reply @should
    Scenario: PWD doubles a quote in the name
      Given the server supports MKD
      When I send "MKD q\"d"
      Then the server accepts it
      When I send "CWD q\"d"
      Then the server accepts it
      And the working directory is "q\"d"

    @id:ftp.mkd.quote @after:ftp.mkd.reply @after:ftp.pwd.quote @should
    Scenario: So does MKD
      Given the server supports MKD
      When I send "MKD q\"d"
      Then the server accepts it
      And the reply does not match /q"d/

  @after:ftp.mkd.creates
  Rule: MKD makes one new directory

    Background:
      Given the server supports MKD

    @id:ftp.mkd.existing @rfc959:appendix-ii
    Scenario: A directory that exists is an error, and keeps its files
      Given the server has a directory "sub"
      And the server has a file "sub/a" holding "kept"
      When I send "MKD sub"
      Then it is refused
      And the server has a file "sub/a" holding "kept"

    @id:ftp.mkd.over-file @interop @rfc959:appendix-ii @harm:breaks-clients
    Scenario: So is the name of a file
      Given the server has a file "a" holding "kept"
      When I send "MKD a"
      Then it is refused

    @id:ftp.mkd.keeps-file @rfc959:appendix-ii @harm:data-loss
    Scenario: new
      Given the server has a file "a" holding "kept"
      When I send "MKD a"
      Then the server has a file "a" holding "kept"

    @id:ftp.mkd.nested @interop
    Scenario: A path names a directory inside another
      Given the server has a directory "sub"
      When I send "MKD sub/inner"
      Then it succeeds unless policy forbids it
      And the server has a directory "sub/inner"

    @id:ftp.mkd.missing-parent
    Scenario: Without its parent it is refused, or really made
      When I send "MKD absent/inner"
      Then it is refused, or else
      And the server has a directory "absent/inner"

    @id:ftp.mkd.stays @rfc959:4.1.3
    Scenario: Making a directory does not enter it
      When I send "MKD sub"
      Then the server accepts it
      And the working directory is "."

    @id:ftp.mkd.relative @rfc959:4.1.3
    Scenario: The name is relative to the working directory
      Given the server has a directory "sub"
      And I send "CWD sub"
      When I send "MKD inner"
      Then it succeeds unless policy forbids it
      And the server has no directory "inner"
      And the server has a directory "sub/inner"

  @rfc959:4.1.1
  Rule: CWD moves the session

    Background:
      Given the server supports CWD

    @id:ftp.cwd.enters @elks:ftp-server @rfc959:4.1.1
    Scenario: Into a directory
      Given the server has a directory "sub"
      When I send "CWD sub"
      Then the reply is 250 or 200
      And the working directory is "sub"

    @id:ftp.cwd.download @after:ftp.cwd.enters @after:ftp.retr.file @harm:data-loss
    Scenario: Downloads come from the new directory
      Given the server has a directory "sub"
      And the server has a file "a" holding "outer"
      And the server has a file "sub/a" holding "inner"
      When I send "CWD sub"
      Then the server accepts it
      When I download "a"
      Then I receive "inner"

    @id:ftp.cwd.upload @after:ftp.cwd.enters @after:ftp.stor.new @harm:data-loss
    Scenario: Uploads go to the new directory
      Given the server has a directory "sub"
      And I send "CWD sub"
      When I upload "inner" as "a"
      Then it succeeds unless policy forbids it
      And the server has no file "a"
      And the server has a file "sub/a" holding "inner"

    @id:ftp.cwd.missing @elks:ftp-server @rfc959:5.4
    Scenario: A directory that does not exist is refused
      When I send "CWD absent"
      Then the reply is 550

    @id:ftp.cwd.missing-stays @after:ftp.cwd.missing @after:ftp.cwd.enters @harm:data-loss
    Scenario: A refusal leaves the session where it was
      When I send "CWD absent"
      Then the working directory is "."

    @id:ftp.cwd.file @after:ftp.cwd.missing @interop
    Scenario: A file is not a directory
      Clients try CWD to find out which of the two a name is.

      Given the server has a file "a" holding "a file"
      When I send "CWD a"
      Then it is refused

    @id:ftp.cwd.path @after:ftp.cwd.enters @interop
    Scenario: Two levels at once
      Given the server has a directory "sub"
      And the server has a directory "sub/inner"
      When I send "CWD sub/inner"
      Then it succeeds
      And the working directory is "sub/inner"

    @id:ftp.cwd.absolute @after:ftp.cwd.enters @rfc959:4.1.1
    Scenario: The name that PWD gave leads back there
      Given the server has a directory "sub"
      And I send "CWD sub"
      When I send "CWD {dir}/"
      Then the server accepts it
      And the working directory is "."

    @id:ftp.cwd.pwd-name @after:ftp.cwd.enters @interop @rfc959:appendix-ii
    Scenario: An absolute path is accepted
      Given the server has a directory "sub"
      When I send "CWD {dir}/sub"
      Then it succeeds
      And the working directory is "sub"

    @id:ftp.cwd.dot-dot @after:ftp.cwd.enters @interop
    Scenario: Two dots mean the parent
      Given the server has a directory "sub"
      And I send "CWD sub"
      When I send "CWD .."
      Then it succeeds
      And the working directory is "."

    @id:ftp.cwd.trailing-slash @after:ftp.cwd.enters @interop
    Scenario: A slash at the end makes no difference
      Given the server has a directory "sub"
      When I send "CWD sub/"
      Then it succeeds
      And the working directory is "sub"

    @id:ftp.cdup.parent @after:ftp.cwd.enters
    Scenario: CDUP goes up exactly one level
      Given the server supports CDUP
      And the server has a directory "sub"
      And the server has a directory "sub/inner"
      And I send "CWD sub"
      And I send "CWD inner"
      When I send "CDUP"
      Then the reply is 200 or 250
      And the working directory is "sub"

    @id:ftp.cdup.root @after:ftp.cdup.parent @interop @harm:security
    Scenario: There is nothing above the root
      Given the server supports CDUP
      When I send "CWD /"
      Then the server accepts it
      When I send "CDUP"
      And I send "CWD .."
      Then the working directory is "/"

    @id:ftp.cwd.new-session @after:ftp.cwd.enters @interop
    Scenario: A new session does not start where the last one ended
      Given the server has a directory "sub"
      And I send "CWD sub"
      When I connect
      And I log in
      And I send "PWD"
      Then the reply does not match /{dir}\/sub/

    @id:ftp.smnt @rfc959:4.1.1 @harm:cosmetic
    Scenario: SMNT does not claim to have mounted what does not exist
      Given the server supports SMNT
      When I send "SMNT absent"
      Then the reply does not match /^250/

  @after:ftp.mkd.creates
  Rule: RMD removes one empty directory

    Background:
      Given the server supports RMD

    @id:ftp.rmd.removes
    Scenario: An empty directory
      Given the server has a directory "sub"
      When I send "RMD sub"
      Then it succeeds unless policy forbids it
      And the reply is 250
      And the server has no directory "sub"

    @id:ftp.rmd.missing @rfc959:5.4
    Scenario: One that does not exist
      When I send "RMD absent"
      Then the reply is 550

    @id:ftp.rmd.truthful @after:ftp.rmd.removes
    Scenario: One with a file in it is refused, or really gone
      Given the server has a directory "sub"
      And the server has a file "sub/a" holding "inside"
      When I send "RMD sub"
      Then it is refused, or else
      And the server has no directory "sub"

    @id:ftp.rmd.not-empty @interop @harm:data-loss
    Scenario: Files are not deleted along with it
      Given the server has a directory "sub"
      And the server has a file "sub/a" holding "kept"
      When I send "RMD sub"
      Then the server has a file "sub/a" holding "kept"

    @id:ftp.rmd.file @interop @harm:data-loss
    Scenario: It does not delete a file
      Given the server has a file "a" holding "kept"
      When I send "RMD a"
      Then it is refused
      And the server has a file "a" holding "kept"

    @id:ftp.rmd.only-that @after:ftp.rmd.removes @harm:data-loss
    Scenario: The parent stays, although it is now empty
      Given the server has a directory "sub"
      And the server has a directory "sub/inner"
      When I send "RMD sub/inner"
      Then the server accepts it
      And the server has no directory "sub/inner"
      And the server has a directory "sub"

  @rfc959:5.3.1
  Rule: A command that needs a name is refused without one

    @id:ftp.no-path @interop @harm:data-loss
    Scenario Outline: <verb>
      Given the server supports <verb>
      And the server has a directory "sub"
      And I send "CWD sub"
      When I send "<verb>"
      Then it is refused

      Examples:
        | verb |
        | MKD  |
        | RMD  |
        | DELE |
        | RNFR |

  @rfc1123:4.1.3.1 @harm:breaks-clients
  Rule: The experimental names, which the Windows client still sends, do the same

    @id:ftp.alias.recognised @should @harm:cosmetic
    Scenario: XPWD is recognised
      Then the server implements XPWD

    @id:ftp.alias.xpwd @after:ftp.pwd.reply @should
    Scenario: XPWD
      Given the server supports XPWD
      When I send "XPWD"
      Then the reply names the directory "."

    @id:ftp.alias.xmkd @after:ftp.mkd.creates @should
    Scenario: XMKD
      Given the server supports XMKD
      When I send "XMKD sub"
      Then it succeeds
      And the server has a directory "sub"

    @id:ftp.alias.xrmd @after:ftp.rmd.removes @should
    Scenario: XRMD
      Given the server supports XRMD
      And the server has a directory "sub"
      When I send "XRMD sub"
      Then it succeeds
      And the server has no directory "sub"

    @id:ftp.alias.xcwd @after:ftp.cwd.enters @should
    Scenario: XCWD
      Given the server supports XCWD
      And the server has a directory "sub"
      When I send "XCWD sub"
      Then the working directory is "sub"

    @id:ftp.alias.xcup @after:ftp.cdup.parent @after:ftp.cwd.enters @should
    Scenario: XCUP
      Given the server supports XCUP
      And the server has a directory "sub"
      And I send "CWD sub"
      When I send "XCUP"
      Then the working directory is "."
