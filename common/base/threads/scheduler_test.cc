#include "common/base/threads/scheduler.h"

#include <atomic>

#include "absl/synchronization/notification.h"
#include "tests/support/status_matchers.h"

namespace atl {
namespace {

TEST(SchedulerTest, WaitingTasksHoldNoThread) {
  constexpr int kTasks = 200;
  std::mutex mutex;
  Condition changed;
  int turn = kTasks - 1;
  Scheduler scheduler(2);
  for (int task = 0; task < kTasks; ++task) {
    ASSERT_OK(scheduler.Spawn([&, task] {
      std::unique_lock lock(mutex);
      changed.Wait(lock, [&] { return turn == task; });
      --turn;
      changed.NotifyAll();
    }));
  }
  scheduler.Join();
  EXPECT_EQ(turn, -1);
}

TEST(SchedulerTest, ATaskThatYieldsLetsALaterOneRun) {
  std::atomic<bool> later_ran = false;
  Scheduler scheduler(1);
  ASSERT_OK(scheduler.Spawn([&] {
    while (!later_ran) Scheduler::Yield();
  }));
  ASSERT_OK(scheduler.Spawn([&] { later_ran = true; }));
  scheduler.Join();
  EXPECT_TRUE(later_ran);
}

TEST(SchedulerTest, BlockingWorkLeavesTheWorkerFree) {
  absl::Notification later_ran;
  Completion done;
  Scheduler scheduler(1);
  ASSERT_OK(scheduler.Spawn([&] {
    done.Finish(RunBlocking([&] {
      later_ran.WaitForNotification();
      return absl::AbortedError("as given");
    }));
  }));
  ASSERT_OK(scheduler.Spawn([&] { later_ran.Notify(); }));
  EXPECT_EQ(done.Wait(), absl::AbortedError("as given"));
}

TEST(ErrandsTest, TheThreadThatMakesASharedTaskReadyRunsIt) {
  Scheduler scheduler(1, Scheduler::Tasks::kShared);
  std::thread::id runner;
  Errands errands;
  ASSERT_OK(scheduler.Spawn([&] { runner = std::this_thread::get_id(); }));
  errands.Run();
  EXPECT_EQ(runner, std::this_thread::get_id());
}

TEST(ErrandsTest, OtherTasksAndLongOnesGoToTheWorkers) {
  Scheduler own(1);
  Scheduler shared(1, Scheduler::Tasks::kShared);
  std::atomic<bool> errands_ended = false;
  {
    Errands errands;
    ASSERT_OK(own.Spawn([] {}));
    EXPECT_TRUE(errands.empty());
    ASSERT_OK(shared.Spawn([&] {
      while (!errands_ended) Scheduler::Yield();
    }));
    errands.Run();
  }
  errands_ended = true;
  shared.Join();
}

}  // namespace
}  // namespace atl
