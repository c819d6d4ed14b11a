@ftp-server @rfc959:4.1.3 @must @harm:breaks-clients
Feature: Directories
  A session has a working directory, which relative names start from. Paths here are in the Unix form.

  Background:
    Given I am logged in

  @rfc959:appendix-ii
  Rule: PWD and MKD name a directory

    @id:ftp.pwd.reply @basic @elks:ftp-server @rfc959:4.1.3
    Scenario: PWD is answered with 257
      A server must answer PWD with a positive reply, normally 257, that gives the working directory.

      Given the server supports PWD
      When I send "PWD"
      Then it succeeds unless policy forbids it
      And the reply is 257

    @id:ftp.pwd.name-first @after:ftp.pwd.reply @should
    Scenario: PWD gives the name in quotes straight after the code
      The reply to PWD should have the directory's name in double quotes right after the code, which is where clients look for it.

      Given the server supports PWD
      When I send "PWD"
      Then the server accepts it
      And the reply shows a path in double quotes straight after the code: /^2\d\d[ -]"([^"]|"")+"/

    @id:ftp.mkd.creates @basic @elks:ftp-server @rfc959:4.1.3
    Scenario: MKD makes a directory
      A positive reply to MKD says that the directory was made, so it must then exist.

      Given the server supports MKD
      When I send "MKD sub"
      Then it succeeds unless policy forbids it
      And the server has a directory "sub"

    @id:ftp.mkd.reply @after:ftp.mkd.creates @should
    Scenario: MKD says what it made
      The reply to a successful MKD should name the new directory, because the client may need that name to refer to it.

      Given the server supports MKD
      When I send "MKD sub"
      Then the server accepts it
      And the reply is 257
      And the reply shows the name of the new directory: /(?i)sub/

    @id:ftp.mkd.absolute @after:ftp.mkd.creates @after:ftp.mkd.reply @should @harm:cosmetic
    Scenario: MKD gives the absolute path in quotes
      The reply to MKD should give the absolute path of the new directory in double quotes, so that a client can use it from anywhere.

      Given the server supports MKD
      When I send "MKD sub"
      Then the server accepts it
      And the reply names the directory "sub"

    @id:ftp.pwd.quote @after:ftp.pwd.reply @should
    Scenario: PWD doubles a quote in the name
      The reply to PWD should write a double quote in the name twice, or a client takes it for the end of the name.

      Given the server supports MKD
      When I send "MKD q\"d"
      Then the server accepts it
      When I send "CWD q\"d"
      Then the server accepts it
      And the working directory is "q\"d"

    @id:ftp.mkd.quote @after:ftp.mkd.reply @after:ftp.pwd.quote @should
    Scenario: MKD doubles a quote in the name
      The reply to MKD should write a double quote in the name twice, or a client takes it for the end of the name.

      Given the server supports MKD
      When I send "MKD q\"d"
      Then the server accepts it
      And the reply shows no undoubled quote in the name: /q"d/

  @after:ftp.mkd.creates
  Rule: MKD makes one new directory

    Background:
      Given the server supports MKD

    @id:ftp.mkd.existing @rfc959:appendix-ii
    Scenario: MKD of a directory that exists is refused, and its files stay
      A server must refuse MKD of a directory that already exists, and leave what is in it alone.

      Given the server has a directory "sub"
      And the server has a file "sub/a" holding "kept"
      When I send "MKD sub"
      Then it is refused
      And the server has a file "sub/a" holding "kept"

    @id:ftp.mkd.over-file @interop @rfc959:appendix-ii @harm:breaks-clients
    Scenario: MKD of the name of a file is refused
      A client that is told that MKD succeeded goes on to upload into the directory, which fails if the name is still that of a file.

      Given the server has a file "a" holding "kept"
      When I send "MKD a"
      Then it is refused

    @id:ftp.mkd.keeps-file @rfc959:appendix-ii @harm:data-loss
    Scenario: MKD does not destroy a file of the same name
      If a file's name stands in the way of a new directory, a server must refuse MKD and not replace the file.

      Given the server has a file "a" holding "kept"
      When I send "MKD a"
      Then the server has a file "a" holding "kept"

    @id:ftp.mkd.nested @interop
    Scenario: MKD takes a path into another directory
      Clients that upload a tree send MKD with a path whose parts are joined by slashes, and stop if that does not make the directory.

      Given the server has a directory "sub"
      When I send "MKD sub/inner"
      Then it succeeds unless policy forbids it
      And the server has a directory "sub/inner"

    @id:ftp.mkd.missing-parent
    Scenario: MKD without a parent is refused, or really makes the directory
      A server may refuse MKD if the parent is missing, or make the parent too. If it reports success, the directory must exist.

      When I send "MKD absent/inner"
      Then it is refused, or else
      And the server has a directory "absent/inner"

    @id:ftp.mkd.stays @rfc959:4.1.3
    Scenario: Making a directory does not enter it
      MKD only makes a directory, so the working directory must be the same afterwards.

      When I send "MKD sub"
      Then the server accepts it
      And the working directory is "."

    @id:ftp.mkd.relative @rfc959:4.1.3
    Scenario: MKD makes the directory inside the working directory
      MKD of a relative name must make a subdirectory of the working directory.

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

    @id:ftp.cwd.enters @basic @elks:ftp-server @rfc959:4.1.1
    Scenario: CWD enters a directory
      CWD to a directory that exists must succeed and make it the working directory.

      Given the server has a directory "sub"
      When I send "CWD sub"
      Then the reply is 250 or 200
      And the working directory is "sub"

    @id:ftp.cwd.download @after:ftp.cwd.enters @after:ftp.retr.file @harm:data-loss
    Scenario: Downloads come from the new directory
      After CWD a server must look for the files that RETR names in the new working directory.

      Given the server has a directory "sub"
      And the server has a file "a" holding "outer"
      And the server has a file "sub/a" holding "inner"
      When I send "CWD sub"
      Then the server accepts it
      When I download "a"
      Then I receive "inner"

    @id:ftp.cwd.upload @after:ftp.cwd.enters @after:ftp.stor.new @harm:data-loss
    Scenario: Uploads go to the new directory
      After CWD a server must put the files that STOR names in the new working directory.

      Given the server has a directory "sub"
      And I send "CWD sub"
      When I upload "inner" as "a"
      Then it succeeds unless policy forbids it
      And the server has no file "a"
      And the server has a file "sub/a" holding "inner"

    @id:ftp.cwd.missing @basic @elks:ftp-server @rfc959:5.4
    Scenario: CWD to a directory that does not exist is refused
      A positive reply to CWD says that the directory was entered, so a server must refuse one that does not exist, normally with 550.

      When I send "CWD absent"
      Then the reply is 550

    @id:ftp.cwd.missing-stays @after:ftp.cwd.missing @after:ftp.cwd.enters @harm:data-loss
    Scenario: A refused CWD leaves the session where it was
      A refused command has no effect, so the working directory must be the same after a CWD that failed.

      When I send "CWD absent"
      Then the server refuses it
      And the working directory is "."

    @id:ftp.cwd.file @after:ftp.cwd.missing @interop
    Scenario: CWD to a file is refused
      Clients try CWD to find out whether a name is a file or a directory. If it succeeds on a file, they never download that file.

      Given the server has a file "a" holding "a file"
      When I send "CWD a"
      Then it is refused

    @id:ftp.cwd.path @after:ftp.cwd.enters @interop
    Scenario: CWD goes down two levels at once
      Many clients send a whole path with slashes in one CWD, and cannot reach their files if the server takes only one name at a time.

      Given the server has a directory "sub"
      And the server has a directory "sub/inner"
      When I send "CWD sub/inner"
      Then it succeeds
      And the working directory is "sub/inner"

    @id:ftp.cwd.absolute @after:ftp.cwd.enters @rfc959:4.1.1
    Scenario: The path that PWD gave leads back there
      A server that accepts CWD with the absolute path of a directory must make that the working directory, wherever the session was.

      Given the server has a directory "sub"
      And I send "CWD sub"
      When I send "CWD {dir}/"
      Then the server accepts it
      And the working directory is "."

    @id:ftp.cwd.pwd-name @after:ftp.cwd.enters @interop @rfc959:appendix-ii
    Scenario: CWD accepts an absolute path
      Graphical clients add a name to the path that PWD gave and send that with CWD. They cannot browse a server that refuses it.

      Given the server has a directory "sub"
      When I send "CWD {dir}/sub"
      Then it succeeds
      And the working directory is "sub"

    @id:ftp.cwd.dot-dot @after:ftp.cwd.enters @interop
    Scenario: Two dots mean the parent
      Many clients go up with "CWD .." and never send CDUP, so they are stuck on a server that does not understand it.

      Given the server has a directory "sub"
      And I send "CWD sub"
      When I send "CWD .."
      Then it succeeds
      And the working directory is "."

    @id:ftp.cwd.trailing-slash @after:ftp.cwd.enters @interop
    Scenario: A slash at the end makes no difference
      Paths that come from URLs or from completion often end in a slash, and clients pass them to CWD as they are.

      Given the server has a directory "sub"
      When I send "CWD sub/"
      Then it succeeds
      And the working directory is "sub"

    @id:ftp.cdup.parent @after:ftp.cwd.enters
    Scenario: CDUP goes up exactly one level
      CDUP must make the parent of the working directory the new working directory.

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
      A server that lets a session climb above its root may expose files that it was not meant to serve.

      Given the server supports CDUP
      When I send "CWD /"
      Then the server accepts it
      When I send "CDUP"
      And I send "CWD .."
      Then the working directory is "/"

    @id:ftp.cwd.new-session @after:ftp.cwd.enters @interop
    Scenario: A new session does not start where the last one ended
      Scripts and URLs give paths from the login directory, and reach the wrong files if a session starts where another one ended.

      Given the server has a directory "sub"
      And I send "CWD sub"
      When I connect
      And I log in
      And I send "PWD"
      Then the reply shows no path of the directory that was entered before: /{dir}\/sub/

    @id:ftp.smnt @rfc959:4.1.1 @harm:cosmetic
    Scenario: SMNT does not claim to have mounted what does not exist
      A 250 reply says that the action was completed, so a server must not give it to SMNT of something that does not exist.

      Given the server supports SMNT
      When I send "SMNT absent"
      Then the reply shows no code 250: /^250/

  @after:ftp.mkd.creates
  Rule: RMD removes one empty directory

    Background:
      Given the server supports RMD

    @id:ftp.rmd.removes @basic
    Scenario: RMD removes an empty directory
      RMD of an empty directory must remove it, and the reply is normally 250.

      Given the server has a directory "sub"
      When I send "RMD sub"
      Then it succeeds unless policy forbids it
      And the reply is 250
      And the server has no directory "sub"

    @id:ftp.rmd.missing @rfc959:5.4
    Scenario: RMD of a directory that does not exist is refused
      A positive reply to RMD says that a directory was removed, so a server must refuse one that does not exist, normally with 550.

      When I send "RMD absent"
      Then the reply is 550

    @id:ftp.rmd.truthful @after:ftp.rmd.removes
    Scenario: RMD of a directory with a file in it is refused, or really removes it
      A server may refuse to remove a directory that is not empty. If it reports success, the directory must be gone.

      Given the server has a directory "sub"
      And the server has a file "sub/a" holding "inside"
      When I send "RMD sub"
      Then it is refused, or else
      And the server has no directory "sub"

    @id:ftp.rmd.not-empty @interop @harm:data-loss
    Scenario: RMD does not delete the files in a directory
      Users and scripts count on RMD to fail unless the directory is empty, and lose files on a server that removes them with it.

      Given the server has a directory "sub"
      And the server has a file "sub/a" holding "kept"
      When I send "RMD sub"
      Then the server has a file "sub/a" holding "kept"

    @id:ftp.rmd.file @interop @harm:data-loss
    Scenario: RMD does not delete a file
      Some clients try RMD on a name without knowing what it is. They lose a file on a server where RMD deletes files too.

      Given the server has a file "a" holding "kept"
      When I send "RMD a"
      Then it is refused
      And the server has a file "a" holding "kept"

    @id:ftp.rmd.only-that @after:ftp.rmd.removes @harm:data-loss
    Scenario: RMD leaves the parent, although it is now empty
      RMD must remove only the directory that it names, and not that directory's parent.

      Given the server has a directory "sub"
      And the server has a directory "sub/inner"
      When I send "RMD sub/inner"
      Then the server accepts it
      And the server has no directory "sub/inner"
      And the server has a directory "sub"

  @rfc959:5.3.1
  Rule: A command that needs a name is refused without one

    @id:ftp.no-path @interop @harm:data-loss
    Scenario Outline: <verb> without a name is refused
      A script with an empty variable sends a command without a name. A server that accepts it may act on the working directory itself.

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
      A server should recognise the older names of the directory commands, such as XPWD, which the Windows client still sends.

      Then the server implements XPWD

    @id:ftp.alias.xpwd @after:ftp.pwd.reply @should
    Scenario: XPWD does what PWD does
      A server should treat XPWD as another name for PWD.

      Given the server supports XPWD
      When I send "XPWD"
      Then the reply names the directory "."

    @id:ftp.alias.xmkd @after:ftp.mkd.creates @should
    Scenario: XMKD does what MKD does
      A server should treat XMKD as another name for MKD.

      Given the server supports XMKD
      When I send "XMKD sub"
      Then it succeeds
      And the server has a directory "sub"

    @id:ftp.alias.xrmd @after:ftp.rmd.removes @should
    Scenario: XRMD does what RMD does
      A server should treat XRMD as another name for RMD.

      Given the server supports XRMD
      And the server has a directory "sub"
      When I send "XRMD sub"
      Then it succeeds
      And the server has no directory "sub"

    @id:ftp.alias.xcwd @after:ftp.cwd.enters @should
    Scenario: XCWD does what CWD does
      A server should treat XCWD as another name for CWD.

      Given the server supports XCWD
      And the server has a directory "sub"
      When I send "XCWD sub"
      Then the working directory is "sub"

    @id:ftp.alias.xcup @after:ftp.cdup.parent @after:ftp.cwd.enters @should
    Scenario: XCUP does what CDUP does
      A server should treat XCUP as another name for CDUP.

      Given the server supports XCUP
      And the server has a directory "sub"
      And I send "CWD sub"
      When I send "XCUP"
      Then the working directory is "."
