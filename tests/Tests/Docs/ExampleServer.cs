using System.Diagnostics;
using System.Text.RegularExpressions;

namespace Conformance.Tests.Docs;

/// <summary>The server that the examples assume: <c>conform ftpd</c> on a free port, with their account and their one file.</summary>
internal sealed partial class ExampleServer : IDisposable
{
    public const string FileName = "hello.txt";
    public const string FileText = "Hello from the server.";

    private readonly Process _process;

    private ExampleServer()
    {
        Root.Write(FileName, FileText);
        string[] arguments = ["ftpd", "--root", Root.Path, "--port", "0", "--user", "tester", "--password", "secret"];
        _process = Outside.Start(Repository.Conform, arguments);
    }

    public TemporaryDirectory Root { get; } = new();

    public string Port { get; private set; } = "";

    public string Url => $"ftp://tester:secret@127.0.0.1:{Port}/";

    public static async Task<ExampleServer> StartAsync()
    {
        var server = new ExampleServer();
        var announcement = await server._process.StandardOutput.ReadLineAsync();
        var address = Address().Match(announcement ?? "");
        if (!address.Success)
        {
            server.Dispose();
            throw new InvalidOperationException($"ftpd did not name its port: {announcement}");
        }

        server.Port = address.Groups["port"].Value;
        return server;
    }

    public void Dispose()
    {
        _process.Kill();
        _process.WaitForExit();
        _process.Dispose();
        Root.Dispose();
    }

    [GeneratedRegex(@"ftp://127\.0\.0\.1:(?<port>\d+)/")]
    private static partial Regex Address();
}
