@ftp-client @in-process @ftp1:commands @must
Feature: ftp moves several files, and maps their names
  The server expands remote patterns, and ftp expands local ones as csh does. Each name is confirmed while prompting is on.

  Background:
    Given the local file "/home/.netrc" holds "default login tester password secret"
    And the local file "/home/.netrc" has mode 600
    And the remote files "r/a.c", "r/b.c", "r/c.h" and "r/UP.TXT" hold their names
    And the local files "l/a.c", "l/b.c", "l/c.h", "l/.dot" and "l/sub/d.c" hold their names
    And the local directory "in" exists
    And the remote directory "in" exists

  @id:client.many.mget
  Scenario Outline: mget fetches what is asked for (<case>)
    When I run "ftp 10.0.2.15" with the input "lcd in\n<script>"
    Then the local directory "in" now has "<names>"

    Examples:
      | case       | script                                   | names       |
      | patterns   | cd r\nprompt\nmget *.c c.h               | a.c b.c c.h |
      | directory  | prompt off\nmget /r/*.c                  | a.c b.c     |
      | no         | cd r\nmget *.c\nn\ny                     | b.c         |
      | other      | cd r\nmget *.c\n\nwhy not                | a.c b.c     |
      | all        | cd r\nmget *.c\na\nmget c.h\nn           | a.c b.c     |
      | prompt-off | cd r\nmget *.c\np\nmget c.h              | a.c b.c c.h |
      | quit       | cd r\nmget *.c *.h\ny\nq                 | a.c         |
      | case       | cd r\nprompt\ncase\nmget UP* a.c         | a.c up.txt  |
      | ntrans     | cd r\nntrans a.c A_\nget a.c             | A_          |
      | ntrans-off | cd r\nntrans a A\nntrans\nget a.c        | a.c         |
      | nmap       | cd r\nprompt\nnmap $1.$2 $2-$1\nmget *.c | c-a c-b     |
      | nmap-off   | cd r\nnmap $1 x\nnmap\nget a.c           | a.c         |
      | named      | cd r\nnmap $1 x\nget a.c mine            | mine        |

  @id:client.many.mput
  Scenario Outline: mput sends what is asked for (<case>)
    When I run "ftp -i 10.0.2.15" with the input "lcd l\ncd in\n<script>"
    Then the remote directory "in" now has "<names>"

    Examples:
      | case        | script               | names       |
      | star        | mput *               | a.c b.c c.h |
      | msend       | msend ?.h            | c.h         |
      | set         | mput [b-z].*         | b.c c.h     |
      | braces      | mput {a,c}.*         | a.c c.h     |
      | dot         | mput .*              | .dot        |
      | one-missing | mput absent a.c      | a.c         |
      | glob        | glob\nmput *.c c.h   | c.h         |
      | ntrans      | ntrans . _\nmput *.c | a_c b_c     |

  @id:client.many.mdelete
  Scenario: mdelete deletes what is confirmed
    When I run "ftp 10.0.2.15" with the input "cd r\nmdelete *.c\nn\ny"
    Then it says "mdelete a.c? "
    And the remote directory "r" now has "UP.TXT a.c c.h"

  @id:client.many.no-match
  Scenario: A pattern that matches nothing fails a script
    When I run "ftp -i 10.0.2.15" with the input "mget *.o"
    Then it fails with "*.o: no such remote files."

  @id:client.many.nmap
  Scenario Outline: nmap gives the manual's results (<case>)
    Given the local file "<name>" holds "x"
    When I run "ftp 10.0.2.15" with the input "nmap <patterns>\nput <name>"
    Then the client sent "STOR <result>"

    Examples:
      | case    | patterns                   | name            | result              |
      | two     | $1.$2.$3 [$1,$2].[$2,file] | myfile.data     | myfile.data         |
      | three   | $1.$2.$3 [$1,$2].[$2,file] | myfile.data.old | myfile.data         |
      | one     | $1.$2.$3 [$1,$2].[$2,file] | myfile          | myfile.file         |
      | dot     | $1.$2.$3 [$1,$2].[$2,file] | .myfile         | myfile.myfile       |
      | whole   | $1.$2 $2 of $0             | mydata.data     | data of mydata.data |
      | escapes | $1 \\\\$1\\\\[$1\\\\,\\\\] | a               | $1[a,]              |

  @id:client.many.nmap-command
  Scenario: nmap may lead each file into a command
    When I run "ftp -i 10.0.2.15" with the input "cd r\nnmap $1 |cat - l/c.h > in/$1\nmget a.c"
    Then the local file "in/a.c" now holds "r/a.cl/c.h"
