@machine @in-process @elks:networking @must
Feature: net starts and stops the network
  It runs ktcp on one link, and then the daemons that /etc/net.cfg names.

  @id:net.start
  Scenario: The manuals' net start, and their ps after it
    Given the machine boots with "console=ttyS0 4"
    When I type "net start wd0\n"
    Then it says:
      """
      Starting networking on wd0
      ktcp -b -p wd0 10.0.2.15 10.0.2.2 255.255.255.0
      ktcp: ip 10.0.2.15, gateway 10.0.2.2, netmask 255.255.255.0
      ktcp: /dev/wd0 mac 00.00.c0.bc.8f.4b mtu 1500
      Starting daemons 'telnetd' 'ftpd -d'
      """
    When I type "ps\n"
    Then it says "  PID   GRP  TTY USER STAT CSEG DSEG  HEAP   FREE   SIZE COMMAND\n    1     0      root    S 3240"
    And the output matches / S .* ktcp -b -p wd0 10.0.2.15 10.0.2.2 255.255.255.0\n.* telnetd\n.* ftpd -d\n.* S0 root +R .* ps$/

  @id:net.commands
  Scenario Outline: A command works on the running network (<case>)
    Given the machine boots with "net=ne0"
    When I type "<command>\n"
    Then the output matches /<pattern>/

    Examples:
      | case           | command                         | pattern                                                |
      | stop           | net stop; ps                    | ^Stopping network\\n.*COMMAND\\n.*init\\n.*sh\\n.*ps$  |
      | down           | net stop; netstat               | ^netstat: Network is down$                             |
      | restart        | net restart wd0                 | ^Stopping network\\nStarting networking on wd0$        |
      | show           | net show                        | ^ip 10.0.2.15 gateway 10.0.2.2 mask 255.255.255.0 ne0$ |
      | usage          | net begin; echo $?              | ^Usage: net .*\\n1$                                    |
      | kill-ftpd      | kill 8; ftpget localhost a      | Connection refused$                                    |
      | kill-ktcp      | kill 4; ps                      | COMMAND\\n.*init\\n.*sh\\n.*ps$                        |
      | kill-nobody    | kill 99                         | ^kill: 99: No such process$                            |
      | ktcp           | net stop; ktcp -b -m 576 elks17 | ^ktcp: ip 10.0.2.17, .*\\n.* mtu 576$                  |
      | ping           | ping -c2 gateway                | ^2 packets transmitted, 2 received, 0%                 |
      | ping-fragments | ping -c1 -s 4000 gateway        | ^4008 bytes from 10.0.2.2                              |
      | ping-nobody    | ping -c1 10.0.2.99; echo $?     | 100% packet loss\\n1$                                  |
      | arp            | ping -c1 gateway; arp           | ^10.0.2.2 +([0-9A-F]{2}\.){5}[0-9A-F]{2}$              |
      | netstat        | ping -c3 gateway; netstat       | ^ICMP Packets +3 (?s:.*) LISTEN +21 .*\\n.* LISTEN +23 |

  @id:net.ftpd-login @elks:ftp-server
  Scenario: ftpd takes any name and password, and starts in /root
    Given the machine boots with "net=ne0"
    When I run "ftp 10.0.2.15" with the input "anybody\n\npwd"
    Then it says "257 \"/root\""

  Rule: httpd serves /var/www once it is enabled

    @id:net.httpd.off @tlvc:networking
    Scenario: It is off at first
      Given the machine boots with "net=ne0"
      When I run "urlget http://10.0.2.15/"
      Then it fails with "Connection refused"

    @id:net.httpd.on @elks:outbound
    Scenario Outline: It follows links, and no path leaves its directory (<case>)
      Given the machine's file "/etc/net.cfg" holds "netstart=\"telnetd ftpd httpd\""
      And the machine boots with "net=ne0"
      When I type "cd /var/www; <command>\n"
      And I run "urlget http://10.0.2.15/<path>"
      Then it says "<text>"

      Examples:
        | case   | command                 | path           | text           |
        | file   | echo hello > filename   | filename       | hello          |
        | link   | ln -s /etc/hosts myfile | myfile         | elks15         |
        | disk   | ln -s /dev/hda myfile   | myfile         | etc/net.cfg\\0 |
        | parent | ls                      | ../../bootopts | 404 Not Found  |

    @id:net.httpd.speed @elks:outbound
    Scenario: A 386/20 with an NE2000 serves about 27 kB a second, which the model is calibrated to
      Given the machine is a 386/20
      And the machine has the limits of ktcp
      And the machine's file "/var/www/a" holds "{270000*x}"
      And the machine boots with "net=ne0"
      When I type "httpd\n"
      And I note the time
      And I run "urlget http://10.0.2.15/a"
      Then at least 9800 ms have passed
      And less than 10200 ms have passed

  Rule: The how-tos fetch from a server on the host

    @id:net.how-to @elks:inbound
    Scenario Outline: A file comes in (<case>)
      Given the local file "dir/filename" holds 3000 random bytes
      And the host serves its files by FTP, and by HTTP on port 8000
      And the machine boots with "net=ne0"
      When I type "<command>\n"
      Then the machine's file "/root/copy" is the same as the local file "dir/filename"

      Examples:
        | case   | command                                             |
        | http   | urlget http://10.0.2.2:8000/dir/filename > copy     |
        | ftpget | ftpget 10.0.2.2 dir/filename tester secret > copy   |
        | ftp    | ftp 10.0.2.2\ntester\nsecret\nget dir/filename copy |
