using Conformance.Apps;
using Conformance.Apps.Files;
using Conformance.Apps.Ftp.Interpreter;
using Conformance.Apps.FtpIo;
using Conformance.Apps.Machine.Shell;
using Conformance.Apps.Programs;
using Conformance.Apps.Text;
using Conformance.Harness.FtpClients.Launching;
using Conformance.Stack.Files;
using Conformance.Stack.Sockets;
using Conformance.Stack.Terminals;

namespace Conformance.Harness.Machine.World;

/// <summary>One of our own FTP clients on a simulated host, run as somebody else's would be.</summary>
/// <param name="name">ftp, urlget or ftpio.</param>
/// <param name="isPassive">Whether it uses passive mode.</param>
/// <param name="network">The host's sockets.</param>
/// <param name="clock">The simulation's clock.</param>
internal sealed class OwnClient(string name, bool isPassive, INetwork network, TimeProvider clock) : IClient
{
    public string Name => name;

    public bool HasTlsCommand => false;

    /// <summary>Each of our clients, in each mode that it has.</summary>
    public static IEnumerable<OwnClient> All(INetwork network, TimeProvider clock) =>
        [
            new("ftp", isPassive: true, network, clock),
            new("urlget", isPassive: true, network, clock),
            new("ftpio", isPassive: true, network, clock),
            new("ftp", isPassive: false, network, clock),
            new("ftpio", isPassive: false, network, clock),
        ];

    public Workplace NewWorkplace() => new(new MemoryFileSystem(clock), path => path, () => { });

    public string? WhyNot(Request request)
    {
        var isAble = (name, request.Errand)
            is (_, Errand.Get or Errand.Put) or ("ftp", _) or ("urlget", Errand.List) or ("ftpio", Errand.ResumeGet);
        if (!isAble)
            return $"{name} cannot do that";
        // These errands are typed at ftp's prompt, which has its own rules for quoting.
        var isTyped = name == "ftp" && request.Errand is not (Errand.Get or Errand.GetAll);
        if (isTyped && request.Path.Any(letter => letter is '"' or < ' '))
            return "that name cannot be typed";
        var isPiped = (name, request.Errand) is ("urlget", Errand.Put);
        return isPiped && request.Place.Read(Workplace.File) is null ? "ftpput is given the file on its standard input" : null;
    }

    public async Task<Ending> RunAsync(Request request, CancellationToken stop)
    {
        var (words, input) = CommandFor(request);
        using var output = new MemoryStream();
        using var error = new MemoryStream();
        string? Variable(string variable) =>
            variable switch
            {
                "FTP_PASSIVE_MODE" => isPassive ? "yes" : "no",
                "SSL_CERT_FILE" when request.MeetsTls => Workplace.Authority,
                _ => null,
            };
        var host = new Host(network, request.Place.Files, clock);
        var process = new Process(host, new MemoryStream(input), output, error, Workplace.Directory, Variable)
        {
            Signals = new Signals(() => { }),
            Shell = Job.None,
        };
        int? status;
        try
        {
            status = name == "ftpio" ? await CallLibraryAsync(request, process, stop) : await StartAsync(words, process, stop);
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            status = null;
        }

        var complaints = WireText.Decode(error.ToArray()).Split('\n', StringSplitOptions.RemoveEmptyEntries);
        return new Ending(string.Join(' ', words), stop.IsCancellationRequested ? null : status, output.ToArray(), complaints);
    }

    private static Task<int> StartAsync(string[] words, Process process, CancellationToken stop) =>
        ProgramTable.Portable(Dialect.Bsd).First(program => program.Name == words[0]).Run(words[0], words[1..], process, stop);

    /// <summary>Does what a short program around the library would.</summary>
    private static async Task<int> CallLibraryAsync(Request request, Process process, CancellationToken stop)
    {
        var library = new FtpLibrary(process.Host, process.Variable) { Log = TextWriter.Null };
        try
        {
            if (request.Errand == Errand.Put)
            {
                await using var source = process.Files.OpenRead(Workplace.File);
                await using var upload = await library.PutUrlAsync(request.Url, cancellation: stop);
                await Process.CopyAsync(source, upload, long.MaxValue, stop);
                return 0;
            }

            if (request.Errand == Errand.Get)
                return await SaveAsync(await library.GetUrlAsync(request.Url, cancellation: stop), process, stop);
            var (login, server, host) = (request.Login, request.Server, $"{request.Server.Address}");
            await using var ftp = await library.LoginAsync(host, login.UserName, login.Password, server.Port, cancellation: stop);
            return await SaveAsync(await ftp.GetAsync(request.Path, process.Files.Find(Workplace.File)?.Length ?? 0, stop), process, stop);
        }
        catch (Exception error) when (error is IOException or ArgumentException or FormatException)
        {
            process.Complain(error.Message);
            return 1;
        }
    }

    private static async Task<int> SaveAsync(FtpStream download, Process process, CancellationToken stop)
    {
        await using (download)
        {
            await using var file = process.Files.Write(Workplace.File, append: download.Offset > 0);
            await Process.CopyAsync(download, file, long.MaxValue, stop);
        }

        return 0;
    }

    private (string[] Words, byte[] Input) CommandFor(Request request)
    {
        var (login, server) = (request.Login, request.Server);
        var origin = $"{request.Scheme}://{server}";
        (string[], byte[]) Typed(string command) =>
            (["ftp", "-n"], WireText.Encode($"open {origin}\nuser {login.UserName} {login.Password}\nbinary\n{command}\n"));
        string[] ftpput = ["ftpput", request.Scheme == "ftp" ? $"{server}" : origin, request.Path, login.UserName, login.Password, "-"];
        return (name, request.Errand) switch
        {
            ("ftp", Errand.Put) => Typed($"put local.dat \"{request.Path}\""),
            ("ftp", Errand.List) => Typed($"dir \"{request.Path}\""),
            ("ftp", Errand.ResumeGet) => Typed($"reget \"{request.Path}\" local.dat"),
            ("ftp", Errand.GetAll) => (["ftp", $"{request.Url}*"], []),
            ("urlget", Errand.Put) => (ftpput, request.Place.Read(Workplace.File) ?? []),
            _ => ([name, request.Url], []),
        };
    }
}
