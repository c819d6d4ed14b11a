using System.ComponentModel;
using System.Diagnostics;
using Conformance.Drivers.Native;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Processes;
using Conformance.Harness.Text;

namespace Conformance.Harness.FtpClients.Launching;

/// <summary>Somebody's client, as commands that each do one thing and end.</summary>
internal sealed class CommandClient : IClient
{
    // A client that writes its download to standard output has less than this to write.
    private const int MaxOutput = 64 << 20;

    // The variables by which OpenSSL, curl, Python's requests and Node.js are told whom to trust.
    private static readonly string[] TrustVariables = ["SSL_CERT_FILE", "CURL_CA_BUNDLE", "REQUESTS_CA_BUNDLE", "NODE_EXTRA_CA_CERTS"];

    // With these, the client would not come to us.
    private static readonly string[] ProxyVariables = ["ftp_proxy", "ftps_proxy", "all_proxy", "FTP_PROXY", "FTPS_PROXY", "ALL_PROXY"];

    private readonly Dictionary<string, CommandTemplate> _templates = [];

    /// <exception cref="InputException">One of the commands cannot be run.</exception>
    public CommandClient(string name, ClientCommands commands)
    {
        Name = name;
        (string Option, string? Text)[] given =
        [
            ("--get", commands.Get),
            ("--put", commands.Put),
            ("--list", commands.List),
            ("--resume-get", commands.ResumeGet),
            ("--get-all", commands.GetAll),
            ("--tls-get", commands.TlsGet),
            ("--tls-put", commands.TlsPut),
        ];
        foreach (var (option, text) in given.Where(command => command.Text is not null))
        {
            _templates[option] = new CommandTemplate(option, text!);
            if (option.EndsWith("put", StringComparison.Ordinal) && !_templates[option].HasFile)
                throw new InputException($"{option} needs {{file}}, the local file to upload");
        }
    }

    public string Name { get; }

    public bool HasTlsCommand => _templates.ContainsKey("--tls-get");

    public Workplace NewWorkplace()
    {
        var root = Directory.CreateTempSubdirectory("conform-client-").FullName;
        return new Workplace(new RootedFileSystem(root), path => Path.GetFullPath(root + path), () => Remove(root));
    }

    public string? WhyNot(Request request)
    {
        if (TemplateFor(request) is not { } template)
            return $"needs {OptionFor(request)}";
        return template.WouldScript(request) ? "the command has a placeholder inside a script, where this text would not stay text" : null;
    }

    public async Task<Ending> RunAsync(Request request, CancellationToken stop)
    {
        // Some clients download many files when a name has a wildcard, so that is the next best thing.
        var isWildcard = request.Errand == Errand.GetAll && !_templates.ContainsKey("--get-all");
        var words = TemplateFor(request)!.Fill(isWildcard ? request with { Errand = Errand.Get, Path = $"{request.Path}/*" } : request);
        if (isWildcard)
            words = words.ConvertAll(word => word.Replace("/%2A", "/*", StringComparison.Ordinal));
        var start = new ProcessStartInfo { WorkingDirectory = request.Place.NativePath(Workplace.Directory) };
        foreach (var variable in ProxyVariables)
            start.Environment.Remove(variable);
        foreach (var variable in request.MeetsTls ? TrustVariables : [])
            start.Environment[variable] = request.Place.NativePath(Workplace.Authority);
        try
        {
            var ran = await ChildProcess.RunAsync(start, words, MaxOutput, stop);
            var shown = string.Join(' ', [Path.GetFileName(words[0]), .. words.Skip(1).Select(Quoted)]);
            return new Ending(shown, ran.Status, ran.Output, ran.Complaints);
        }
        catch (Win32Exception error)
        {
            throw new InputException($"{OptionFor(request)}: {words[0]} cannot be run: {error.Message}");
        }
    }

    private static string Quoted(string word) => word.AsSpan().ContainsAny(" '\"*") || word == "" ? $"'{word}'" : word;

    private static string OptionFor(Request request) => $"--{(request.UsesTlsCommand ? "tls-" : "")}{request.Errand.Word()}";

    private static void Remove(string root)
    {
        try
        {
            Directory.Delete(root, recursive: true);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The client has made something that cannot be removed. It stays in the temporary directory.
        }
    }

    private CommandTemplate? TemplateFor(Request request)
    {
        var takesWildcard = request is { Errand: Errand.GetAll, UsesTlsCommand: false } && !_templates["--get"].HasFile;
        return _templates.GetValueOrDefault(OptionFor(request)) ?? (takesWildcard ? _templates["--get"] : null);
    }
}
