@ftp-server @rfc959:4.1.3 @interop @harm:breaks-clients
Feature: Directories at the edges
  The way up to the root, and commands for files that are given a directory.

  Background:
    Given I am logged in
    And the server has a directory "sub"

  @id:ftp.pwd.root @after:ftp.cdup.parent @after:ftp.cwd.dot-dot @after:ftp.cdup.root @rfc959:appendix-ii
  Scenario Outline: PWD shows a slash after <way> has led up to the root
    Clients build paths from the reply to PWD. A server that cuts the last name off with its slash gives them an empty path.

    Given the server supports PWD
    And I send "CWD {dir}/sub"
    When I send "PWD"
    Then the reply shows an absolute path in double quotes: /"(?<top>\/[^\/"]+)/
    When I send "CWD {top}"
    Then the server accepts it
    When I send "<command>"
    Then the server accepts it
    And the working directory is "/"

    Examples:
      | way  | command |
      | CDUP | CDUP    |
      | CWD  | CWD ..  |

  @id:ftp.dele.empty-directory @after:ftp.no-path.dele @after:ftp.dele.directory
  Scenario: DELE does not remove an empty directory
    DELE is for files, and RMD for directories. A client that deletes every name in a listing expects the directories to stay.

    When I send "DELE sub"
    Then it is refused

  @id:ftp.rename.over-directory @after:ftp.rename.file @harm:data-loss
  Scenario: A rename onto a directory does not destroy the files in it
    A server that clears away whatever has the new name deletes a whole directory when a user means to move a file into it.

    Given the server supports RNFR
    And the server has a file "sub/inner" holding "kept"
    And the server has a file "a" holding "moved"
    When I send "RNFR a"
    Then the server asks for more
    When I send "RNTO sub"
    Then the server has a file "sub/inner" holding "kept"
