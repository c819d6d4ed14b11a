using System.Net;
using Conformance.Apps.Ftp;
using Conformance.Apps.Ftp.Server;
using Conformance.Apps.Http;
using Conformance.Apps.Programs;
using Conformance.Stack.Sockets;

namespace Conformance.Apps.Machine.Commands;

/// <summary>
/// ftpd, httpd and telnetd as the machine starts them. Each listens, goes into the background, and ends with the network.
/// </summary>
internal sealed class Daemons(Kernel kernel)
{
    public IEnumerable<ProgramEntry> All =>
        [
            Entry("ftpd", "[-d] [-q]", "dq", 21, "the FTP server", (options, process) =>
                new FtpServer(process.Host, FtpOptions(options, process)).ServeAsync
            ),
            Entry("httpd", "[-d]", "d", 80, "serve /var/www", (_, process) =>
                new HttpServer(process.Host, Distribution.WebRoot).ServeAsync
            ),
            Entry("telnetd", "[-d]", "d", 23, "logins over the network", (_, _) => new TelnetDaemon(kernel).ServeAsync),
        ];

    private FtpServerOptions FtpOptions(Getopt options, Process process) =>
        new()
        {
            Greeting = "Welcome - ELKS FTP server speaking.",
            // The client looks for ELKS in this.
            System = "UNIX Type: L8 (Linux/ELKS)",
            Home = kernel.Home,
            Forwarded = options.Has('q') || process.IsInQemu ? new ForwardedPorts(IPAddress.Loopback, kernel.Hardware.PassivePorts) : null,
            OnInternalError = kernel.Userland.OnInternalError,
        };

    private ProgramEntry Entry(
        string name,
        string flags,
        string letters,
        int usualPort,
        string what,
        Func<Getopt, Process, Func<IListener, CancellationToken, Task>> make
    ) => ProgramEntry.Simple(name, $"{name} {flags} [port]: {what}", letters, 0, (options, process) =>
        {
            var port = options.Operands switch
            {
                [] => usualPort,
                [var text] when DataAddress.TryParseNumber(text, out var number) && number > 0 => number,
                _ => throw new UsageException($"usage: {name} {flags} [port]"),
            };
            var (listener, serve, stopping) = (
                kernel.Sockets.Listen(new IPEndPoint(IPAddress.Any, port)),
                make(options, process),
                kernel.Sockets.Running.Stopping
            );
            kernel.Detach(process, async killed =>
            {
                using var either = CancellationTokenSource.CreateLinkedTokenSource(killed, stopping);
                await serve(listener, either.Token);
            });
        });
}
