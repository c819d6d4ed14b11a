using PuppeteerSharp;

namespace Conformance.Tests.Support;

/// <summary>Headless Chromium, which can resolve no name and so reaches no network.</summary>
internal sealed class Chromium(IBrowser chromium) : IAsyncDisposable
{
    private const string Program = "/usr/bin/chromium";

    /// <summary>Script errors, refusals by a page's policy, dialogs, and requests for anything but a file.</summary>
    public List<string> Complaints { get; } = [];

    public static async Task<Chromium> StartAsync()
    {
        Outside.Require(File.Exists(Program), "chromium");
        string[] flags = ["--no-sandbox", "--disable-gpu", "--disable-component-update", "--host-resolver-rules=\"MAP * ~NOTFOUND\""];
        return new Chromium(
            await Puppeteer.LaunchAsync(
                new LaunchOptions
                {
                    ExecutablePath = Program,
                    Args = flags,
                    Timeout = 120_000,
                }
            )
        );
    }

    /// <summary>Waits for an element, also while the page's script leads to another page. Puppeteer's own wait can fail then.</summary>
    public static async Task AwaitAsync(IPage page, string selector)
    {
        using var deadline = new CancellationTokenSource(TimeSpan.FromMinutes(2));
        while (true)
        {
            try
            {
                var looking = page.EvaluateFunctionAsync<bool>("selector => !!document.querySelector(selector)", selector);
                if (await looking.WaitAsync(TimeSpan.FromSeconds(10)))
                    return;
            }
            catch (Exception error) when (error is PuppeteerException or NullReferenceException or TimeoutException)
            {
                // Between the two pages there is no frame to ask.
            }

            Assert.That(deadline.IsCancellationRequested, Is.False, $"{selector} never appeared");
            await Task.Delay(100);
        }
    }

    public async Task<IPage> OpenAsync(string path, string fragment = "", int width = 1200)
    {
        var page = await chromium.NewPageAsync();
        page.DefaultTimeout = 120_000;
        page.PageError += (_, error) => Complaints.Add(error.Message);
        page.Console += (_, said) => Complaints.AddRange(said.Message.Type == ConsoleType.Error ? [said.Message.Text] : []);
        page.Request += (_, asked) => Complaints.AddRange(asked.Request.Url.Split(':')[0] is "file" or "data" ? [] : [asked.Request.Url]);
        page.Dialog += (_, shown) =>
        {
            Complaints.Add($"a dialog: {shown.Dialog.Message}");
            _ = shown.Dialog.Dismiss();
        };
        await page.SetViewportAsync(new ViewPortOptions { Width = width, Height = 800 });
        await page.GoToAsync($"{new Uri(path).AbsoluteUri}{fragment}");
        return page;
    }

    public ValueTask DisposeAsync() => chromium.DisposeAsync();
}
