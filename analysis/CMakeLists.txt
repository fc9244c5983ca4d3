capflow_stage(analysis USES cf_acquire OpenCV GSL Threads::Threads)
